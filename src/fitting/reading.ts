import type { Observed } from '../core/answer.ts'
import { count } from '../core/guarantee.ts'
import { loadScore, type ScoreModel } from '../core/score/model.ts'
import { planReading } from '../core/score/reading.ts'
import type { FitOptions } from './settings.ts'

/** How many answers have a claim that asserts nothing and is labelled false all the same. */
function countDisputed(answers: readonly Observed[]): number {
  return answers.filter(({ claims }) => claims.some(({ isPlain, label }) => isPlain && !label))
    .length
}

/** Fewer such answers than this are slips, however small the set. */
const FEWEST_DISPUTED = 5

/**
 * Puts a score under the reading rules. Only the labels of `training` are looked at: if they call
 * courtesies false, keeping those would use up the risk that is allowed, and every fact would go.
 */
export function addReading(
  model: ScoreModel,
  training: readonly Observed[],
  all: readonly Observed[],
  { reading, streaming, alpha }: FitOptions,
): ScoreModel {
  if (reading === 'off') return model
  const scoreClaims = 'ranking' in model ? undefined : loadScore(model)
  const scores = scoreClaims ? all.map((answer) => scoreClaims(answer)) : []
  const { top, ...ties } = planReading(streaming, scores)
  const tooMany = Math.max(FEWEST_DISPUTED, (alpha * training.length) / 2)
  return { ...model, reading: countDisputed(training) < tooMany ? { ...ties, top } : ties }
}

const DISPUTED =
  'text that asserts nothing, such as a greeting or "I do not know", is labelled false'

export function notesOnReading(
  { reading }: ScoreModel,
  answers: readonly Observed[],
  alpha: number,
): string[] {
  if (!reading) return []
  if (reading.top === undefined) {
    return [
      `In many examples, ${DISPUTED}. So it is scored like any claim. Label it true to keep it.`,
    ]
  }
  const disputed = countDisputed(answers)
  if (disputed <= (alpha * answers.length) / 4) return []
  return [
    `In ${disputed} of ${count(answers.length, 'calibrating example')}, ${DISPUTED}. It has the top ` +
      'score, so the threshold rises and more facts go. Label it true, or set "reading" to off.',
  ]
}
