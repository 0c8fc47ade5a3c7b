// Reads JSON and tables as records, whose fields a language model can take for sentences.

import { stripMarks } from './terms.ts'

export interface Field {
  name: string
  /** Absent where the data has a null or an empty cell. */
  value?: string
}

/** One row of a table, or one object of a JSON document with all that is nested in it but lists. */
export interface DataRecord {
  /** What it belongs to, such as the key of its list. */
  heading: string
  fields: Field[]
  /** Values that are prose, and are read as any other text. */
  texts: string[]
}

const LONGEST_FIELD = 160
/** A name is repeated for every row and field under it, so a longer one is shortened. */
const LONGEST_NAME = 160
const DEEPEST = 64
/** A field is named by this many of the keys that lead to it. */
const KEYS_SHOWN = 2
const MONTHS =
  'January February March April May June July August September October November December'.split(' ')

/** From `hasOutdoorSeating` or `has_outdoor_seating` to "has outdoor seating". */
function spellKey(key: string): string {
  return key
    .slice(0, LONGEST_NAME)
    .replace(/(?<=\p{Ll}{2})\p{Lu}(?=\p{Ll})/gu, (letter) => ` ${letter.toLowerCase()}`)
    .replaceAll('_', ' ')
    .trim()
}

function spellTime(hour: string, minute: string): string {
  return `${Number(hour) % 12 || 12}:${minute.padStart(2, '0')} ${Number(hour) % 24 < 12 ? 'AM' : 'PM'}`
}

/** Answers write "May 3, 2024" and "5:00 PM" where data has 2024-05-03 and 17:00. */
function spellValue(value: unknown): string | undefined {
  if (typeof value === 'boolean') return value ? 'yes' : 'no'
  if (value === null || value === '') return undefined
  return String(value)
    .replace(
      /^([01]?\d|2[0-4]):(\d\d?) ?- ?([01]?\d|2[0-4]):(\d\d?)$/,
      (_, ...parts) => `${spellTime(parts[0], parts[1])} to ${spellTime(parts[2], parts[3])}`,
    )
    .replace(
      /^(\d{4})-(0[1-9]|1[0-2])-(\d\d)(?:[T ](\d\d:\d\d)(?::00)?|$)/,
      (_, year, month, day, time) =>
        `${MONTHS[month - 1]} ${Number(day)}, ${year}${time ? ` ${time}` : ''}`,
    )
}

export function spellField({ name, value = 'unknown' }: Field): string {
  return name ? `${name}: ${value}` : value
}

const WEEKDAY = / (?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day$/i

/** Days in a row that have one value become one field, as "hours Monday, Tuesday: 9 to 5". */
export function groupFields(fields: readonly Field[]): Field[] {
  const grouped: Field[] = []
  for (const [at, field] of fields.entries()) {
    const day = WEEKDAY.exec(field.name)?.[0]
    const before = fields[at - 1]
    const isSame =
      day && before?.value === field.value && before?.name.replace(WEEKDAY, day) === field.name
    if (isSame) grouped[grouped.length - 1].name += `,${day}`
    else grouped.push({ ...field })
  }
  for (const field of grouped)
    field.name = field.name.replace(/ (?:\w+day, ){6}\w+day$/, ' every day, Monday to Sunday')
  return grouped
}

function addField(record: DataRecord, name: string, value: string | undefined): void {
  if (value && value.length > LONGEST_FIELD) record.texts.push(value)
  else record.fields.push({ name: stripMarks(name), value: value && stripMarks(value) })
}

function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

/** An object such as {"name": "Weight", "value": "99 g"} is one field. */
function isNamedValue(value: unknown): value is { name: string; value: unknown } {
  if (!isNested(value) || Object.keys(value).length !== 2) return false
  return 'name' in value && typeof value.name === 'string' && 'value' in value
}

function flatten(document: unknown): DataRecord[] {
  const records: DataRecord[] = []
  function open(value: unknown, heading: string, depth: number): void {
    const record: DataRecord = { heading, fields: [], texts: [] }
    records.push(record)
    visit(value, [], record, depth)
  }
  function visit(value: unknown, keys: string[], record: DataRecord, depth: number): void {
    const name = keys.slice(-KEYS_SHOWN).join(' ')
    if (!isNested(value)) addField(record, name, spellValue(value))
    else if (depth > DEEPEST) addField(record, name, JSON.stringify(value))
    else if (isNamedValue(value))
      visit(value.value, [value.name.trim().slice(0, LONGEST_NAME)], record, depth + 1)
    else if (!Array.isArray(value)) {
      for (const [key, inner] of Object.entries(value)) {
        visit(inner, [...keys, spellKey(key)], record, depth + 1)
      }
    } else if (!value.some(isNested)) {
      addField(record, name, value.flatMap((item) => spellValue(item) ?? []).join(', ') || 'none')
    } else if (value.length === 1 || value.every(isNamedValue)) {
      for (const item of value) visit(item, keys, record, depth + 1)
    } else {
      const title = record.fields.find((field) => /\b(?:name|title)$/i.test(field.name))?.value
      const heading = [title, name].filter(Boolean).join(', ')
      for (const item of value) open(item, heading, depth + 1)
    }
  }
  open(document, '', 0)
  return records
}

const JSON_TOKEN =
  /\s*(?:("(?:[^"\\\n]|\\.)*")|'((?:[^'\\\n]|\\.)*)'|(-?\d[\d.eE+-]*)|(true|false|null|True|False|None|[[\]{},:]))/y
const PYTHON_WORDS: Record<string, string> = { True: 'true', False: 'false', None: 'null' }

/**
 * Reads the JSON, or Python's print of a dictionary, that opens at `start`. Numbers stay as they
 * are written. Without `records`, the text up to `end` was not JSON.
 */
export function readJson(text: string, start: number): { end: number; records?: DataRecord[] } {
  let json = ''
  let depth = 0
  let end = start
  try {
    do {
      JSON_TOKEN.lastIndex = end
      const match = JSON_TOKEN.exec(text)
      if (!match) return { end }
      const [, quoted, singleQuoted, number, sign] = match
      end = JSON_TOKEN.lastIndex
      if (sign === '{' || sign === '[') depth++
      if (sign === '}' || sign === ']') depth--
      if (sign) json += PYTHON_WORDS[sign] ?? sign
      else
        json +=
          quoted ??
          JSON.stringify(number ?? singleQuoted.replace(/\\n/g, '\n').replace(/\\(.)/g, '$1'))
    } while (depth > 0)
    return { end, records: flatten(JSON.parse(json)) }
  } catch {
    return { end }
  }
}

const TABLE_RULE = /^[\s|:]*-[\s|:-]*$/
const LONGEST_HEADER = 40

function splitCells(line: string, delimiter: string): string[] {
  const cells = ['']
  let isQuoted = false
  for (const character of delimiter === '|' ? line.trim().replace(/^\||\|$/g, '') : line) {
    if (character === '"' && delimiter !== '|') isQuoted = !isQuoted
    else if (character === delimiter && !isQuoted) cells.push('')
    else cells[cells.length - 1] += character
  }
  return cells.map((cell) => cell.trim())
}

export function readRow(names: readonly string[], cells: readonly string[]): DataRecord {
  const record: DataRecord = { heading: '', fields: [], texts: [] }
  for (const [at, cell] of cells.entries())
    addField(record, spellKey(names[at] ?? ''), spellValue(cell))
  return record
}

/** Prose has commas too, but puts a space after them, and ends its lines with a stop. */
function isHeader(line: string, names: readonly string[], delimiter: string): boolean {
  const isProse = names.length === 2 && /[,;]/.test(delimiter) && line.includes(`${delimiter} `)
  return (
    !isProse && names.every((name) => name.length <= LONGEST_HEADER) && !/[.!?:]\s*$/.test(line)
  )
}

/** Reads the Markdown table, CSV or TSV whose header is line `start`, if it is one. */
export function readTable(
  lines: readonly string[],
  start: number,
): { end: number; records: DataRecord[] } | undefined {
  for (const delimiter of ['|', '\t', ',', ';']) {
    if (!lines[start].includes(delimiter) || !lines[start + 1]?.includes(delimiter)) continue
    const names = splitCells(lines[start], delimiter)
    const isRuled = delimiter === '|' && TABLE_RULE.test(lines[start + 1])
    if (!isRuled && (names.length < 2 || !isHeader(lines[start], names, delimiter))) continue
    const records: DataRecord[] = []
    let end = start + (isRuled ? 2 : 1)
    for (; end < lines.length; end++) {
      // After a blank line, a row with a number is taken to be more of this table.
      if (!isRuled && lines[end].trim() === '' && /\d/.test(lines[end + 1] ?? '')) continue
      const cells = splitCells(lines[end], delimiter)
      if (isRuled ? !lines[end].includes(delimiter) : cells.length !== names.length) break
      records.push(readRow(names, cells))
    }
    if (records.length > 0) return { end, records }
  }
  return undefined
}
