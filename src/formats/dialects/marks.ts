import * as z from 'zod'
import type { Span } from '../../claims/claim.ts'
import { InputError } from '../../errors.ts'
import { fromCodePoints, locateQuote } from '../fields/offsets.ts'
import type { Reading } from '../fields/reading.ts'

const offset = z.preprocess(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  z.int().nonnegative(),
)

/** A stretch of text that someone marked, as labelling tools write it. */
export const markSchema = z.object({
  start: offset,
  end: offset,
  text: z.string().nullish(),
})

/** `isRough` when the offsets count another form of the text, such as a page as it is shown. */
export type Mark = z.output<typeof markSchema> & { isRough?: boolean }

/**
 * Such tools count code points, but some versions counted UTF-16 units, or CRLF as one character.
 * So the quoted text decides, where there is one.
 */
export function locateMark(
  response: string,
  { start, end, text, isRough }: Mark,
  where: string,
  reading: Reading,
): Span {
  const span: Span = [start, end]
  const expected = reading.options.offsets === 'utf-16' ? span : fromCodePoints(response, span)
  if (!text || squeeze(response.slice(...expected)) === squeeze(text)) return expected
  const quote = text.replaceAll('\\n', '\n')
  const found = isRough ? findNearest(response, quote, start) : locateQuote(response, quote, span)
  if (found) return found
  throw new InputError(
    (option) =>
      `${where}: the marked text is not at ${start} to ${end} of the response. If another field ` +
      `was labelled, name it with ${option('column', 'response=FIELD')}.`,
  )
}

/** Markup and white space may stand between the words, and markup only pushes the text on. */
function findNearest(response: string, quote: string, start: number): Span | undefined {
  const words = quote.trim().split(/\s+/)
  const escaped = words.map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
  const matches = [...response.matchAll(new RegExp(escaped.join('(?:\\s|<[^<>]*>)+'), 'g'))]
  const match = matches.find(({ index }) => index >= start) ?? matches.at(-1)
  return match && [match.index, match.index + match[0].length]
}

/** Label Studio writes a line break in a quote as a backslash and an n. */
function squeeze(text: string): string {
  return text.replace(/\s|\\n/g, '')
}
