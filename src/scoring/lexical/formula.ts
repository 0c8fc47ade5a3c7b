import type { Support } from './support.ts'

/** One imagined match is added, so that a claim with nothing to check has nothing against it. */
function share(part: number, whole: number): number {
  return (part + 1) / (whole + 1)
}

export function wordShare({ found, words }: Support): number {
  return share(found, words)
}

export function phraseShare({ pairsFound, pairs }: Support): number {
  return share(pairsFound, pairs)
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
  const wording =
    0.6 * wordShare(support) + 0.3 * phraseShare(support) + 0.1 * passageShare(support)
  const doubt =
    0.5 * support.numbersMissing +
    0.1 * support.numbersMoved +
    0.2 * support.namesMissing +
    0.1 * support.missingInRuns +
    0.2 * (support.fieldsOpposed + support.fieldsUnknown) +
    0.6 * support.fieldsUnbacked +
    0.8 * contradiction(support)
  return wording / (1 + doubt)
}
