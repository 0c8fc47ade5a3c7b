import type { Edit, Span } from '../../claims/claim.ts'
import { overlapsAny } from '../../claims/spans.ts'
import { type JsonObject, objectsIn } from '../json.ts'

/** Where each token lies, less its leading space. Undefined if the tokens do not spell the text. */
function placeTokens(tokens: readonly JsonObject[], text: string): Span[] | undefined {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true })
  const spans: Span[] = []
  let at = 0
  for (const { token, bytes } of tokens) {
    const hasBytes = Array.isArray(bytes) && bytes.length > 0
    const piece = hasBytes ? decoder.decode(Uint8Array.from(bytes), { stream: true }) : `${token}`
    if (!text.startsWith(piece, at)) return undefined
    const end = at + piece.length
    const start = end - (piece.trimStart() || piece).length
    // A token that stops inside a character shares that character's fate.
    const isPartial = piece === '' || (hasBytes && endsInsideCharacter(bytes))
    spans.push([start, isPartial ? end + 1 : end])
    at = end
  }
  return spans
}

function endsInsideCharacter(bytes: number[]): boolean {
  const lead = bytes.findLastIndex((byte) => byte >= 0xc0)
  if (lead < 0) return false
  // In UTF-8, a character has as many bytes as its first byte has leading ones.
  const needed = Math.clz32(~(bytes[lead] << 24))
  return bytes.length - lead < needed
}

/**
 * The tokens of the text that is left, or none if they cannot be placed. Their alternatives go as
 * well, since those could spell the start of a removed claim.
 */
export function keptTokens(logprobs: unknown, text: string, edits: readonly Edit[]): JsonObject[] {
  const tokens = objectsIn(logprobs)
  const spans = placeTokens(tokens, text)
  if (!spans) return []
  const edited = edits.map(({ span }) => span).filter(([start, end]) => start < end)
  return tokens
    .filter((_, index) => !overlapsAny(edited, spans[index]))
    .map((token) => ({ ...token, top_logprobs: [] }))
}
