import type { Criterion } from '../../core/criterion.ts'
import { percent } from '../../core/guarantee.ts'
import type { Design } from '../design/design.ts'
import { quoted } from '../design/wording.ts'

/** The promise made to one answer. Levels and groups are calibrated side by side, not crossed. */
export function issuedStatement(criterion: Criterion, level: number, design: Design): string {
  const sentences = [
    `${criterion.promise(level)}.`,
    "This is an average over the answers that are given this level, among answers like the calibration's " +
      'examples, and over the draw of those examples and the seed.',
  ]
  if (design.groupings.length > 0) {
    const fields = quoted(design.groupings.map(({ field }) => field))
    sentences.push(`Each group by ${fields} gets at least the mean of the levels given in it.`)
  }
  return sentences.join(' ')
}

/** The promise of the whole calibration, which can be no more than its weakest level. */
export function overallStatement(
  criterion: Criterion,
  levels: readonly number[],
  retain: number | undefined,
): string {
  const [weakest, strongest] = [Math.min(...levels), Math.max(...levels)]
  const sentences = [`${criterion.promise(weakest)}.`]
  if (strongest > weakest) {
    sentences.push(
      `That is the weakest level: each verdict states its answer's own, up to ${percent(strongest)}.`,
    )
  }
  sentences.push(
    "A level is an average over the answers that are given it, among answers like the calibration's " +
      'examples, and over the draw of those examples and the seed.',
  )
  if (retain !== undefined) {
    sentences.push(`Keeping ${percent(retain)} of the claims is an aim, and is not promised.`)
  }
  return sentences.join(' ')
}
