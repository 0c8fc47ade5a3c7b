import type { Span } from '../../claims/claim.ts'

const ASTRAL = /[\ud800-\udbff][\udc00-\udfff]/g

/** Python counts an emoji as one character, and JavaScript as two. */
export function fromCodePoints(text: string, span: Span): Span {
  const convert = (offset: number): number => {
    let units = offset
    for (const { index } of text.matchAll(ASTRAL)) {
      if (index >= units) break
      units++
    }
    return units
  }
  return [convert(span[0]), convert(span[1])]
}

/**
 * Where `quote` stands in `text`, given a span that may count code points, or line breaks of
 * another length. Undefined when it is not there, nor as near as those could explain.
 */
export function locateQuote(text: string, quote: string, span: Span): Span | undefined {
  const exact = [span, fromCodePoints(text, span)].find((each) => text.slice(...each) === quote)
  if (exact) return exact
  const [start] = span
  const drift = text.slice(0, start + quote.length).match(/[\n\ud800-\udbff]/g)?.length ?? 0
  const nearest = [text.indexOf(quote, start), text.lastIndexOf(quote, start)]
    .filter((at) => at >= 0 && Math.abs(at - start) <= drift)
    .sort((a, b) => Math.abs(a - start) - Math.abs(b - start))
    .at(0)
  return nearest === undefined || quote === '' ? undefined : [nearest, nearest + quote.length]
}

export function isSpan(value: unknown): value is Span {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isInteger)
}
