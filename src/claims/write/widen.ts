import type { Span } from '../claim.ts'
import { BRACKETS } from '../scan/unbroken.ts'
import { overlapping } from '../spans.ts'

const LINK = new RegExp(`!?${BRACKETS.source}`, 'g')
/** Scripts from Thai onwards mostly put no space between words, so a cut may fall anywhere. */
const WORD = /(?:(?![\u0e00-\uffff])[\p{L}\p{M}\d]|(?<=\d)[.,](?=\d))+|[\u{10000}-\u{10ffff}]/gu
const COMMA_BEFORE = /[,;，、] ?$/
const PUNCTUATION_AFTER = /^[,;.!?，、。！？]$/

function spansOf(matches: RegExpExecArray[]): Span[] {
  return matches.map((match) => [match.index, match.index + match[0].length])
}

function cover(span: Span, others: readonly Span[]): Span {
  return [Math.min(span[0], others[0]?.[0] ?? span[0]), Math.max(span[1], others.at(-1)?.[1] ?? 0)]
}

/**
 * Returns a function that grows a cut in `text` until what is left reads true: it takes whole
 * words and numbers, whole links unless it lies inside a label, and a comma left before a stop.
 */
export function widenerFor(text: string): (cut: Span) => Span {
  const words = spansOf([...text.matchAll(WORD)])
  const links = spansOf([...text.matchAll(LINK)].filter(([found]) => found.endsWith(')')))

  function breaks([start, end]: Span, link: Span): boolean {
    const [labelStart, labelEnd] = [text.indexOf('[', link[0]) + 1, text.lastIndexOf('](', link[1])]
    return start < labelStart || end > labelEnd || (start === labelStart && end === labelEnd)
  }

  return (cut) => {
    const wholeWords = cover(cut, overlapping(words, cut))
    const broken = overlapping(links, wholeWords).filter((link) => breaks(wholeWords, link))
    const [start, end] = cover(wholeWords, broken)
    if (!PUNCTUATION_AFTER.test(text[end] ?? '')) return [start, end]
    const comma = COMMA_BEFORE.exec(text.slice(Math.max(0, start - 2), start))?.[0] ?? ''
    return [start - comma.length, end]
  }
}
