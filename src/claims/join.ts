const LACKS_STOP = /[\p{L}\p{M}\p{N}%]$|[\p{L}\p{N}%][)\]"”*]+$/u
const ENDS_IN_STOP = /[.!?。！？।؟][)\]"”*_\d[]*$/
const ENDS_UNSPACED = /[\u3040-\u30ff\u4e00-\u9fff]$/
/** No more than this is needed to see how a sentence ends. */
const ENDING = 16

function withStop(claim: string): string {
  const ending = claim.slice(-ENDING)
  if (!LACKS_STOP.test(ending)) return claim
  return claim + (ENDS_UNSPACED.test(ending) ? '。' : '.')
}

/**
 * Claims as running text. One that lacks a stop gets one, so that two never read as a third.
 * The last gets it only if the `sentence` that they stand in for had one.
 */
export function joinClaims(texts: readonly string[], sentence = ''): string {
  const claims = texts.map((text) => text.trim()).filter((text) => text !== '')
  const stopsLast = ENDS_IN_STOP.test(sentence.slice(-ENDING))
  return claims
    .map((claim, index) => (stopsLast || index < claims.length - 1 ? withStop(claim) : claim))
    .join(' ')
}
