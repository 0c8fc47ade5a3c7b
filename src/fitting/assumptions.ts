import { count } from '../core/guarantee.ts'

/** What is known of a set's labels, and of how the guarantee counts them. */
interface Labelling {
  maxFalse: number
  loss?: string
  /** How many examples were left out for having no labels, or `true` if only that some were. */
  leftOut?: number | boolean
  showsRewrites?: boolean
}

const COUNTS_ONCE =
  'A claim that was labelled as a whole counts once, however many errors it holds.'
const REWRITES =
  "The labels are on the judge's rewrites of sentences, so an error that a rewrite leaves out is not counted."

/** What a guarantee rests on because of how its examples were labelled, in a sentence each. */
export function wordLabelAssumptions(labelling: Labelling): string[] {
  const { maxFalse, loss, leftOut, showsRewrites } = labelling
  const sentences: string[] = []
  if (maxFalse > 0 || loss === 'false-count') sentences.push(COUNTS_ONCE)
  if (showsRewrites) sentences.push(REWRITES)
  if (leftOut) {
    const which = leftOut === true ? 'Some examples' : count(leftOut, 'example')
    sentences.push(`${which} had no labels, so this assumes that those are no worse than the rest.`)
  }
  return sentences
}
