import type { Observed, Slot } from '../core/answer.ts'
import { count } from '../core/guarantee.ts'
import { assertsNothing } from '../core/showing.ts'

/** What is known of a set's labels, and of how the guarantee counts them. */
interface Labelling {
  maxFalse: number
  loss?: string
  /** How many examples were left out for having no labels, or `true` if only that some were. */
  leftOut?: number | boolean
  showsRewrites?: boolean
  /** Whether some claim with no label counted as true, because it seems to assert nothing. */
  trustsPlain?: boolean
}

const COUNTS_ONCE =
  'A claim that was labelled as a whole counts once, however many errors it holds.'
const REWRITES =
  "The labels are on the judge's rewrites of sentences, so an error that a rewrite leaves out is not counted."
const TRUSTS_PLAIN =
  'Headings and courtesies with no label were taken to be true, so an error in such text is not counted.'

/** Takes the claims before their labels are settled. */
export function hasUnlabelledPlain({ claims }: Observed, slot: Slot): boolean {
  return claims.some((claim) => claim.isPlain && claim[slot] === undefined)
}

/** What a guarantee rests on because of how its examples were labelled, in a sentence each. */
export function wordLabelAssumptions(labelling: Labelling): string[] {
  const { maxFalse, loss, leftOut, showsRewrites, trustsPlain } = labelling
  const sentences: string[] = []
  if (maxFalse > 0 || loss === 'false-count') sentences.push(COUNTS_ONCE)
  if (showsRewrites) sentences.push(REWRITES)
  if (trustsPlain) sentences.push(TRUSTS_PLAIN)
  if (leftOut) {
    const which = leftOut === true ? 'Some examples' : count(leftOut, 'example')
    sentences.push(`${which} had no labels, so this assumes that those are no worse than the rest.`)
  }
  return sentences
}

/** A smaller share moves the others' rate of failure by less than a twentieth of itself. */
const FEWEST_EMPTY = 0.05

export function wordEmptyAnswers(answers: readonly Observed[]): string[] {
  const share = answers.filter(assertsNothing).length / answers.length
  if (!(share >= FEWEST_EMPTY)) return []
  return [
    `Answers that assert nothing, such as "I do not know", count too. They were ${Math.round(100 * share)}% ` +
      'of the examples, so answers that state facts may fail more often.',
  ]
}
