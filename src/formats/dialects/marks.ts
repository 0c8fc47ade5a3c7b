import { z } from 'zod'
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

/**
 * Such tools count code points, but some versions counted UTF-16 units, or CRLF as one character.
 * So the quoted text decides, where there is one.
 */
export function locateMark(
  response: string,
  { start, end, text }: z.output<typeof markSchema>,
  where: string,
  reading: Reading,
): Span {
  const span: Span = [start, end]
  const expected = reading.options.offsets === 'utf-16' ? span : fromCodePoints(response, span)
  if (!text || squeeze(response.slice(...expected)) === squeeze(text)) return expected
  const found = locateQuote(response, text.replaceAll('\\n', '\n'), span)
  if (found) return found
  throw new InputError(
    (option) =>
      `${where}: the marked text is not at ${start} to ${end} of the response. If another field ` +
      `was labelled, name it with ${option('column', 'response=FIELD')}.`,
  )
}

/** Label Studio writes a line break in a quote as a backslash and an n. */
function squeeze(text: string): string {
  return text.replace(/\s|\\n/g, '')
}
