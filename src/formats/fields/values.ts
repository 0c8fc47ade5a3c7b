import { isObject, type JsonObject, parseLeniently } from '../json/records.ts'
import {
  CLAIM_NAMES,
  type Column,
  candidateColumns,
  settleColumns,
  type Vocabulary,
} from './names.ts'
import { isMissing, isNumber, readNumber } from './numbers.ts'
import { noticeAliases, type Reading } from './reading.ts'

/** Brings a cell or a JSON value to the field's type. What it cannot, it leaves for the schema. */
type Reader = (value: unknown, where: string, reading: Reading) => unknown

const MOST_LAYOUTS = 1000

const name: Reader = (value) => (typeof value === 'string' ? value.trim().normalize() : value)

const label: Reader = (value, where, reading) => reading.readLabel(value, where)

const number: Reader = (value, where, reading) =>
  typeof value === 'string' ? readNumber(value, reading.decimal, where) : value

/** In a cell, a list or an object is written as JSON. */
function nested(value: unknown, where: string): unknown {
  if (typeof value !== 'string') return value
  if (value.trim() === '') return undefined
  return /^\s*[[{]/.test(value) ? parseLeniently(value, () => where) : value
}

const span: Reader = (value, where, reading) => {
  const ends = typeof value === 'string' ? /^[[( ]*(\d+)[-–,;: ]+(\d+)[\]) ]*$/.exec(value) : null
  const pair = ends?.slice(1) ?? nested(value, where)
  return Array.isArray(pair) ? pair.map((end) => number(end, where, reading)) : pair
}

const READERS: Record<string, Reader> = {
  id: name,
  model: name,
  conversation: name,
  user: name,
  labelledBy: name,
  label,
  judge: label,
  turn: number,
  start: number,
  end: number,
  score: number,
  samples: nested,
  features: nested,
  errors: (value, where, reading) => {
    const spans = nested(value, where)
    return Array.isArray(spans) ? spans.map((each) => span(each, where, reading)) : spans
  },
  group: (value, where, reading) =>
    /^\s*\["/.test(String(value)) ? nested(value, where) : name(value, where, reading),
  context: (value) => (isTexts(value) ? value.join('\n\n') : value),
  span,
  errorTypes: (value, where) => {
    const list = nested(value, where)
    return typeof list === 'string' ? list.split(/[,;|]/).map((type) => type.trim()) : list
  },
  feature: (value, where, reading) => {
    if (typeof value !== 'string') return value
    if (/^\s*(true|false)\s*$/i.test(value)) return /true/i.test(value)
    return isNumber(value) || isMissing(value) ? number(value, where, reading) : value.trim()
  },
  scores: (value, where, reading) => {
    const scores = nested(value, where)
    if (!isObject(scores)) return scores
    return Object.fromEntries(
      Object.entries(scores).map(([key, each]) => [
        key,
        number(each, `${where}.${key}`, reading) ?? null,
      ]),
    )
  },
  claims: (value, where, reading) => {
    const claims = nested(value, where)
    if (!Array.isArray(claims)) return claims
    return claims.map((claim, index) => {
      if (!isObject(claim)) return typeof claim === 'string' ? { text: claim } : claim
      return takeClaim(readObject(claim, CLAIM_NAMES, `${where}[${index}].`, reading)).claim
    })
  },
}

function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((entry) => typeof entry === 'string')
}

/** Puts each value under its field. `prefix` and a header open each error message. */
export function readFields(
  columns: readonly Column[],
  values: readonly unknown[],
  prefix: string,
  reading: Reading,
): JsonObject {
  const fields: JsonObject = {}
  for (const { field, header, index, match } of columns) {
    const given = values[index]
    // A key that only sounds like a field, such as "input": {…}, is the file's own business.
    const isForeign = match === 'alias' && typeof given === 'object' && !isTexts(given)
    if (given === undefined || given === null || isForeign) continue
    const [kind, key] = field.split(/:(.*)/)
    const value = READERS[kind] ? READERS[kind](given, prefix + header, reading) : given
    if (value === undefined) continue
    const siblings = fields[`${kind}s`]
    if (key) fields[`${kind}s`] = { ...(isObject(siblings) && siblings), [key]: value }
    else if (isObject(value) && isObject(fields[kind])) Object.assign(fields[kind], value)
    else fields[kind] = value
  }
  return fields
}

/** Which key of a JSON object holds which field. */
export function columnsOf(
  object: JsonObject,
  names: Vocabulary,
  prefix: string,
  reading: Reading,
): Column[] {
  const keys = Object.keys(object)
  const signature = `${'id' in names},${'claim' in names},${keys.join('\n')}`
  let columns = reading.layouts.get(signature)
  if (!columns) {
    const where = prefix.replace(/(: |\.)$/, '')
    columns = settleColumns(candidateColumns(keys, names, reading.chosen), where)
    noticeAliases(columns, reading)
    if (reading.layouts.size < MOST_LAYOUTS) reading.layouts.set(signature, columns)
  }
  return columns
}

export function readObject(
  object: JsonObject,
  names: Vocabulary,
  prefix: string,
  reading: Reading,
): JsonObject {
  const columns = columnsOf(object, names, prefix, reading)
  return readFields(columns, Object.values(object), prefix, reading)
}

/** Parts the fields that speak of one claim from those that speak of its answer. */
export function takeClaim(fields: JsonObject): { claim: JsonObject; answer: JsonObject } {
  const { claim: text, start, end, span, label, judge, scores, errorTypes, ...answer } = fields
  const ends = start === undefined && end === undefined ? span : [start, end]
  const entries = Object.entries({ text, span: ends, label, judge, scores, errorTypes })
  return { claim: Object.fromEntries(entries.filter(([, value]) => value !== undefined)), answer }
}
