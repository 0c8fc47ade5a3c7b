import { InputError } from '../../errors.ts'
import { isObject, type JsonObject, parseLeniently } from '../json/records.ts'
import type { Label } from './labels.ts'
import {
  CLAIM_NAMES,
  type Column,
  candidateColumns,
  settleColumns,
  type Vocabulary,
} from './names.ts'
import { joinTexts, readExchange } from './nested.ts'
import { isMissing, isNumber, readNumber } from './numbers.ts'
import { noticeAliases, type Reading } from './reading.ts'
import { holdsText, locateColumn, type RecordTexts, readTexts } from './texts.ts'

/** Brings a cell or a JSON value to the field's type. What it cannot, it leaves for the schema. */
type Reader = (value: unknown, where: string, reading: Reading) => unknown

const MOST_LAYOUTS = 1000

const name: Reader = (value) => (typeof value === 'string' ? value.trim().normalize() : value)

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
  putOff: (value) => (/^(?:true|false)$/i.test(String(value)) ? /^t/i.test(String(value)) : value),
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
    // Langfuse lists the ids of its scores.
    if (!isObject(scores)) return Array.isArray(scores) ? undefined : scores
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

/**
 * A column that nobody declared to hold labels may hold something else, and is then left out. One
 * that holds labels and other words too is an error: leaving those out would bias the rest.
 */
function readLabel(
  value: unknown,
  { header, match }: Column,
  where: string,
  reading: Reading,
): Label {
  const seen = reading.doubtfulLabels.get(header) ?? {}
  let label: Label
  try {
    label = reading.readLabel(value, where, header)
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    if (reading.options.ignoresLabels) return undefined
    if (match !== 'loose') throw error
    if (!seen.fault) {
      reading.notice((option) => `left out the labels of "${header}". ${error.describe(option)}`)
    }
    seen.fault ??= error
  }
  if (match !== 'loose') return label
  seen.isLabels ||= label !== undefined
  reading.doubtfulLabels.set(header, seen)
  if (seen.isLabels && seen.fault) throw seen.fault
  return label
}

function readValue(column: Column, given: unknown, prefix: string, reading: Reading): unknown {
  const { field, header, match } = column
  const kind = field.replace(/:.*/s, '')
  if (kind === 'label' || kind === 'judge')
    return readLabel(given, column, prefix + header, reading)
  if (kind === 'reference' && match !== 'name') {
    const { response } = readExchange({ value: given, path: [] }, 'output')
    return response?.length ? joinTexts(response) : undefined
  }
  // A key that only sounds like a field, such as "user id": {…}, is the file's own business.
  if (match === 'alias' && isObject(given)) return undefined
  return READERS[kind] ? READERS[kind](given, prefix + header, reading) : given
}

/** `isBlank` marks a record that has a place for an answer, and none in it. */
function flattenTexts({ prompt, context, response }: RecordTexts): JsonObject {
  const fields: JsonObject = {}
  if (prompt) fields.prompt = joinTexts(prompt)
  // Exports repeat their sources, as in the input and again beside the output.
  if (context.length > 0)
    fields.context = [...new Set(context.map(({ text }) => text))].join('\n\n')
  if (response?.length) fields.response = joinTexts(response)
  else if (response) fields.isBlank = true
  return fields
}

/** Puts each value under its field. `prefix` and a header open each error message. */
export function readFields(
  columns: readonly Column[],
  values: readonly unknown[],
  prefix: string,
  reading: Reading,
): JsonObject {
  const hasTexts = columns.some(holdsText)
  const fields = hasTexts ? flattenTexts(readTexts(columns, values, prefix, reading)) : {}
  for (const column of columns) {
    if (holdsText(column) || (column.match === 'loose' && column.field in fields)) continue
    const found = column.steps && locateColumn(column, values).map(({ value }) => value)
    const given = found ? (found.length > 1 ? found : found[0]) : values[column.index]
    if (given === undefined || given === null) continue
    const [kind, key] = column.field.split(/:(.*)/)
    const value = readValue(column, given, prefix, reading)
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
    // Some data sets call the list of messages "conversation".
    const headers = keys.map((key) =>
      key === 'conversation' && Array.isArray(object[key]) ? 'conversations' : key,
    )
    columns = settleColumns(candidateColumns(headers, names, reading.chosen), where)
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
