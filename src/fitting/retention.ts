// Says at fit time, before any text is filtered, that a request would keep next to nothing.
import { type Rated, retention } from '../core/answer.ts'
import { atMostFalse, lossOf } from '../core/loss.ts'
import type { Ruling } from '../core/method.ts'
import { expectedRiskThreshold } from '../stats/risk/thresholds.ts'
import { mean } from '../stats/summary.ts'

const NEXT_TO_NOTHING = 0.15
/** An alternative is offered only if it keeps this much. */
const USABLE = 0.5
const SHARES = [0.01, 0.02, 0.05, 0.1]
/** Some methods solve a program for each answer. */
const SAMPLE = 200
const OPENING = 'This calibration keeps next to nothing:'

const asPercent = (share: number): string => `${Math.round(100 * share)}%`

function suggestShare(answers: readonly Rated[]): string {
  const loss = lossOf({ loss: 'false-share', maxFalse: 0 }, atMostFalse(0))
  const losses = answers.map(loss.of)
  for (const alpha of SHARES) {
    const threshold = expectedRiskThreshold(losses, alpha)
    const kept = mean(answers.map((answer) => retention(answer, threshold)))
    if (kept < USABLE) continue
    return (
      `A bound on the share of false claims would keep about ${asPercent(kept)}: ` +
      `fit with just --loss false-share --alpha ${alpha}.`
    )
  }
  return 'Ask for less with a larger --alpha, or use a better scorer. "claimgate plan" compares them.'
}

export function notesOnRetention(
  answers: readonly Rated[],
  rule: (answer: Rated) => Ruling,
): string[] {
  const sample = answers.toSorted((a, b) => a.draw - b.draw).slice(0, SAMPLE)
  const kept = mean(sample.map((answer) => retention(answer, rule(answer).threshold)))
  if (!(kept < NEXT_TO_NOTHING)) return []
  return [`${OPENING} about ${asPercent(kept)} of its examples' claims. ${suggestShare(answers)}`]
}

export function warnsOfRetention(note: string): boolean {
  return note.startsWith(OPENING)
}
