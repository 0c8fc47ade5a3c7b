import type { Span } from '../../claims/claim.ts'
import { type Example, exampleSchema } from '../../core/example.ts'
import { parseInput } from '../../errors.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import { plainName } from './names.ts'
import { fromCodePoints, isSpan, locateQuote } from './offsets.ts'
import type { Reading } from './reading.ts'

const MOST_GROUPS_WATCHED = 1000

/** The last step of every reader: spans are brought to UTF-16 units, and the whole is checked. */
export function finishExample(fields: JsonObject, where: string, reading: Reading): Example {
  const { labelledBy, offsets } = reading.options
  const { response, claims, errors } = fields
  const blank = fields.isBlank === true && response === undefined && claims === undefined
  const example = { ...(labelledBy && { labelledBy }), ...fields, ...(blank && { response: '' }) }
  if (typeof response !== 'string') return parseInput(exampleSchema, example, where)
  const convert = (span: Span): Span =>
    offsets === 'code-points' ? fromCodePoints(response, span) : span
  const place = (claim: unknown): unknown => {
    if (!isObject(claim) || !isSpan(claim.span) || typeof claim.text !== 'string') return claim
    const span = convert(claim.span)
    // An atomic claim has the span of its sentence, so a text that is not found is no error.
    const isSettled = offsets !== undefined || response.slice(...span).includes(claim.text)
    return { ...claim, span: isSettled ? span : (locateQuote(response, claim.text, span) ?? span) }
  }
  const placed = {
    ...(Array.isArray(claims) && { claims: claims.map(place) }),
    ...(Array.isArray(errors) && errors.every(isSpan) && { errors: errors.map(convert) }),
  }
  return parseInput(exampleSchema, { ...example, ...placed }, where)
}

/** Tells of "Travel" beside "travel", which would be calibrated as two groups. */
export function createGroupWatch(reading: Reading): (example: Example) => void {
  const spellings = new Map<string, string>()
  return ({ group = [] }) => {
    for (const name of [group].flat()) {
      const first = spellings.get(plainName(name)) ?? name
      if (spellings.size < MOST_GROUPS_WATCHED) spellings.set(plainName(name), first)
      if (first !== name) reading.notice(`"${first}" and "${name}" are read as two groups.`)
    }
  }
}
