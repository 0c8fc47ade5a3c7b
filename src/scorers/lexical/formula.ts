import type { Support } from './support.ts'

/** Half an imagined match is added, so that a claim with nothing to check has nothing against it. */
function share(part: number, whole: number): number {
  return (part + 0.5) / (whole + 0.5)
}

export function wordShare({ found, words }: Support): number {
  return share(found, words)
}

/** A claim too short to hold a phrase is judged by its words. */
export function phraseShare(support: Support): number {
  return support.pairs > 0 ? share(support.pairsFound, support.pairs) : wordShare(support)
}

export function passageShare({ inBestPassage, words }: Support): number {
  return share(inBestPassage, words)
}

/** Near 1 when a passage has the claim's very words, and just one of the two denies them. */
export function contradiction(support: Support): number {
  const opposed = support.claimDenies > 0 !== support.passageDenies > 0
  return opposed ? (support.inBestPassage / support.words) ** 2 : 0
}

/** How much of the wording is in the source, cut for each detail that is not. In (0, 1]. */
export function supportScore(support: Support): number {
  const wording = (6 * wordShare(support) + 3 * phraseShare(support) + passageShare(support)) / 10
  const doubt =
    0.5 * support.numbersMissing +
    0.1 * support.numbersMoved +
    0.2 * support.namesMissing +
    0.1 * support.missingInRuns +
    0.2 * (support.fieldsOpposed + support.fieldsUnknown) +
    0.6 * support.fieldsUnbacked +
    (support.hours < 0 ? 0.8 : 0) +
    0.1 * support.missingInLists +
    0.8 * contradiction(support)
  return wording / (1 + doubt)
}
