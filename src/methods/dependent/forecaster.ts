// Forecasts the threshold that a turn needs. A poor forecast costs retention, and never validity.
import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import type { FitTask } from '../../core/method.ts'
import { fitRidge, predict } from '../../stats/learning/ridge.ts'
import { type Forecast, stepForecasts } from '../../stats/sequences.ts'
import { mean } from '../../stats/summary.ts'
import { finiteConformities } from '../set-aside.ts'
import { learnSpace, loadSpace, spaceSchema } from './space.ts'
import type { Reach } from './turns.ts'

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
  task: FitTask,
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
