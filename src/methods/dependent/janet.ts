import type { z } from 'zod'
import type { Placed } from '../../core/clusters.ts'
import { answersFor, type Method } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { jointQuantile, limitOf } from '../../stats/sequences.ts'
import { setAside } from '../set-aside.ts'
import { forecasterSchema, learnForecaster, loadForecaster } from './forecaster.ts'
import {
  conversationsOf,
  conversationTerms,
  reachOf,
  reachSchema,
  ruleByTurn,
  TURN_OPTIONS,
} from './turns.ts'

const rule = reachSchema.extend({ forecaster: forecasterSchema, margin: thresholdSchema })

const LEARNING_SHARE = 0.3
const UNIT = 'fully labelled conversations'
const BY_TURN = 'or use --method turn-budget, which takes single turns'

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
      `The conversation "${turns[0].conversation}" has no labelled turn ${missing}. Turns count ` +
        `from 0, and janet needs them all. Label it, ${BY_TURN}.`,
    )
  }
}

function longestOf(answers: readonly Placed[]): number {
  return numbered(answers)
    .flat()
    .reduce((most, { turn }) => Math.max(most, turn + 1), 1)
}

function needsOf(answers: readonly Placed[], options: FitOptions): number {
  const loose = answers.filter(({ conversation }) => conversation === undefined).length
  if (loose > 0) {
    throw new InputError(
      `${loose} of the ${answers.length} examples have no "conversation". Name it in each, ${BY_TURN}.`,
    )
  }
  const conversations = numbered(answers)
  requireWhole(conversations)
  const longest = longestOf(answers)
  if (reachOf(options.turns ?? longest, options).turns > longest) {
    throw new InputError(
      `No example has more than ${longest} turns, so janet cannot cover ${options.turns}. Lower ` +
        '--turns, or use --method turn-budget --pool-turns.',
    )
  }
  return answersFor(answers, conversations.length, janet.needs(options), options, UNIT)
}

/**
 * JANET, one-sided: a conversation is one example, scored by its
 * (maxBadTurns + 1)-th worst turn. Void if whole conversations, with their lengths, are not
 * exchangeable with the examples.
 */
export const janet: Method<z.output<typeof rule>> = {
  summary: 'one promise for a whole conversation, from conversations that are labelled in full',
  options: [...TURN_OPTIONS, 'scale'],
  needsEveryScorer: true,
  needsEveryTurn: true,
  unit: UNIT,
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

  load(stored, terms) {
    const [forecastsFor, margin] = [loadForecaster(stored.forecaster), readThreshold(stored.margin)]
    return ruleByTurn(stored, terms, (answer) => {
      const forecastAt = forecastsFor(answer)
      return (turn) => limitOf(forecastAt(turn), margin)
    })
  },
}
