import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import { groupBy, type Placed } from '../../core/clusters.ts'
import { answersFor, type FitTask, type Method } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { InputError, type SpellOption } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { fitRidge, predict } from '../../stats/learning/ridge.ts'
import { type Forecast, jointQuantile, limitOf, stepForecasts } from '../../stats/sequences.ts'
import { mean } from '../../stats/summary.ts'
import { finiteConformities, setAside } from '../set-aside.ts'
import { learnSpace, loadSpace, spaceSchema } from './space.ts'
import {
  conversationsOf,
  conversationTerms,
  type Reach,
  reachOf,
  reachSchema,
  ruleByTurn,
  turnOptions,
} from './turns.ts'

const janetOptions = {
  ...turnOptions,
  /** What `janet`'s threshold follows. The default, `flat`, is one for all turns. */
  scale: z
    .enum(['flat', 'turn', 'answer'])
    .optional()
    .describe('janet: what the threshold follows (default: flat, which is one for all turns)'),
}
type JanetOptions = Options<typeof janetOptions>

// Forecasts the threshold that a turn needs. A poor forecast costs retention, and never validity.
const lineSchema = z.object({ intercept: z.number(), weights: z.array(z.number()) })

export const forecasterSchema = z.object({
  /** Empty when all turns share one threshold. */
  steps: z.array(z.object({ centre: z.number(), spread: z.number().positive() })),
  /** How an answer's features move its turn's forecast, in that turn's spreads. */
  lines: z.object({ space: spaceSchema, centre: lineSchema, spread: lineSchema }).optional(),
})

export type Forecaster = z.output<typeof forecasterSchema>

const PLAIN: Forecast = { centre: 0, spread: 1 }
const PENALTY = 10
/** A straight line can forecast a spread of zero or less. */
const LEAST_SPREAD = 0.25

export function learnForecaster(
  answers: readonly (Rated & { turn: number })[],
  { turns }: Reach,
  task: FitTask<JanetOptions>,
): Forecaster {
  const { scale = 'flat' } = task.options
  if (scale === 'flat') return { steps: [] }
  const needs = finiteConformities(answers, task.criterion)
  const byTurn = groupBy(needs, (_, index) => answers[index].turn)
  const steps = stepForecasts(Array.from({ length: turns }, (_, turn) => byTurn.get(turn) ?? []))
  if (scale === 'turn') return { steps }

  const space = learnSpace(answers, task.options)
  const locate = loadSpace(space)
  const rows = answers.map((answer) => locate(answer) ?? space.centres.map(() => 0))
  const errors = answers.map(
    ({ turn }, at) => (needs[at] - steps[turn].centre) / steps[turn].spread,
  )
  const centre = fitRidge(rows, errors, PENALTY)
  const misses = errors.map((error, at) => Math.abs(error - predict(centre, rows[at])))
  const usual = mean(misses) || 1
  const relative = misses.map((miss) => miss / usual)
  return { steps, lines: { space, centre, spread: fitRidge(rows, relative, PENALTY) } }
}

export function loadForecaster({
  steps,
  lines,
}: Forecaster): (answer: Rated) => (turn: number) => Forecast {
  const stepAt = (turn: number): Forecast => steps[turn] ?? PLAIN
  if (!lines) return () => stepAt
  const locate = loadSpace(lines.space)
  return (answer) => {
    const row = locate(answer)
    if (!row) return stepAt
    const shift = predict(lines.centre, row)
    const stretch = Math.max(LEAST_SPREAD, predict(lines.spread, row))
    return (turn) => {
      const { centre, spread } = stepAt(turn)
      return { centre: centre + shift * spread, spread: stretch * spread }
    }
  }
}

const rule = reachSchema.extend({ forecaster: forecasterSchema, margin: thresholdSchema })

const LEARNING_SHARE = 0.3
const UNIT = 'fully labelled conversations'
const byTurnInstead = (option: SpellOption): string =>
  `or use ${option('method', 'turn-budget')}, which takes single turns`

/** Turns with no number count in the order given. */
function numbered<Answer extends Placed>(
  answers: readonly Answer[],
): (Answer & { turn: number })[][] {
  return conversationsOf(answers).map((turns) =>
    turns.map((answer, index) => ({ ...answer, turn: answer.turn ?? index })),
  )
}

/** A turn left out might have been the one that failed. */
function requireWhole(conversations: readonly Placed[][]): void {
  for (const turns of conversations) {
    const found = new Set(turns.map(({ turn }) => turn))
    const missing = [...Array(found.size).keys()].find((turn) => !found.has(turn))
    if (missing === undefined) continue
    throw new InputError(
      (option) =>
        `The conversation "${turns[0].conversation}" has no labelled turn ${missing}. Turns count ` +
        `from 0, and janet needs them all. Label it, ${byTurnInstead(option)}.`,
    )
  }
}

function longestOf(answers: readonly Placed[]): number {
  return numbered(answers)
    .flat()
    .reduce((most, { turn }) => Math.max(most, turn + 1), 1)
}

function needsOf(answers: readonly Placed[], options: JanetOptions): number {
  const loose = answers.filter(({ conversation }) => conversation === undefined).length
  if (loose > 0) {
    throw new InputError(
      (option) =>
        `${loose} of the ${answers.length} examples have no "conversation". Name it in each, ${byTurnInstead(option)}.`,
    )
  }
  const conversations = numbered(answers)
  requireWhole(conversations)
  const longest = longestOf(answers)
  if (reachOf(options.turns ?? longest, options).turns > longest) {
    throw new InputError(
      (option) =>
        `No example has more than ${longest} turns, so janet cannot cover ${options.turns}. Lower ` +
        `${option('turns')}, or use ${option('method', 'turn-budget')} ${option('poolTurns')}.`,
    )
  }
  return answersFor(answers, conversations.length, janet.needs(options), options, UNIT)
}

/**
 * JANET, one-sided: a conversation is one example, scored by its
 * (maxBadTurns + 1)-th worst turn. Void if whole conversations, with their lengths, are not
 * exchangeable with the examples.
 */
export const janet: Method<'janet', typeof janetOptions, z.output<typeof rule>> = {
  name: 'janet',
  summary: 'one guarantee for a whole conversation, from conversations that are labelled in full',
  options: janetOptions,
  data: () => ({ unit: UNIT, everyTurn: true, everyScorer: true }),
  rule,

  needs({ alpha, scale = 'flat' }) {
    const fewest = fewestForQuantile(alpha)
    return scale === 'flat' ? fewest : Math.ceil(fewest / (1 - LEARNING_SHARE)) + 1
  },
  needsOf,

  fit(task) {
    const { criterion, options } = task
    const { alpha, maxBadTurns = 0, scale = 'flat' } = options
    const reach = reachOf(options.turns ?? longestOf([...task.training, ...task.answers]), options)
    const { learning, answers } = setAside(task, scale === 'flat' ? 0 : LEARNING_SHARE)
    const isCovered = ({ turn }: { turn: number }): boolean => turn < reach.turns
    const forecaster = learnForecaster(numbered(learning).flat().filter(isCovered), reach, task)
    const forecastsFor = loadForecaster(forecaster)
    const errors = numbered(answers).map((turns) =>
      turns.filter(isCovered).map((answer) => {
        const { centre, spread } = forecastsFor(answer)(answer.turn)
        return (criterion.conformity(answer) - centre) / spread
      }),
    )
    answersFor(answers, errors.length, fewestForQuantile(alpha), options, `${UNIT} to calibrate on`)
    const margin = jointQuantile(errors, maxBadTurns + 1, alpha)
    return {
      rule: { ...reach, forecaster, margin: writeThreshold(margin) },
      terms: conversationTerms('janet', reach, task),
      units: errors.length,
      notes: [`The threshold rests on ${errors.length} conversations.`],
    }
  },

  load(stored) {
    const [forecastsFor, margin] = [loadForecaster(stored.forecaster), readThreshold(stored.margin)]
    return ruleByTurn(stored, (answer) => {
      const forecastAt = forecastsFor(answer)
      return (turn) => limitOf(forecastAt(turn), margin)
    })
  },
}
