import { type InputError, type Message, spellInCode, wordMessage } from '../../errors.ts'
import type { ReadOptions } from '../options.ts'
import { createLabelReader, type LabelReader } from './labels.ts'
import { type Column, chosenColumns } from './names.ts'
import type { DecimalMark } from './numbers.ts'
import { findPolarity } from './polarity.ts'

/** What is settled once for a file, and needed for each of its records. */
export interface Reading {
  name: string
  options: ReadOptions
  chosen: ReadonlyMap<string, string>
  readLabel: LabelReader
  decimal: DecimalMark | 'mixed' | undefined
  /** The columns of each list of JSON keys met so far: most records repeat the one before. */
  layouts: Map<string, Column[]>
  /** Passes a message on, unless it has been already. */
  notice: (message: Message) => void
  /** Names the columns or keys that were not read, and shows how to read one as `field`. */
  noticeUnread: (headers: readonly string[], field: string) => void
  /** The columns that were not declared to hold labels, and what they have held so far. */
  doubtfulLabels: Map<string, { isLabels?: boolean; fault?: InputError }>
}

/** A file whose keys differ on every line must not fill the screen. */
const MOST_UNREAD_NAMED = 60

export function startReading(name: string, options: ReadOptions): Reading {
  const told = new Set<string>()
  const unread = new Set<string>()
  const notice = (wording: Message): void => {
    const message = wordMessage(wording, options.spell ?? spellInCode)
    if (!told.has(message)) options.onNotice?.(`${name}: ${message}`)
    told.add(message)
  }
  return {
    name,
    options,
    chosen: chosenColumns(options.column),
    readLabel: createLabelReader(options),
    decimal: options.decimal,
    layouts: new Map(),
    doubtfulLabels: new Map(),
    notice,
    noticeUnread(headers, field): void {
      const fresh = headers.filter((header) => !unread.has(header))
      if (fresh.length === 0 || unread.size >= MOST_UNREAD_NAMED) return
      for (const header of fresh) unread.add(header)
      notice(
        (option) =>
          `did not read ${listHeaders(fresh)}. To use a column, name its field, as in ` +
          `${option('column')} "${field}=${fresh[0].trim()}".`,
      )
    },
  }
}

export function listHeaders(headers: readonly string[]): string {
  const shown = headers.slice(0, 12).map((header) => `"${header.trim().slice(0, 40)}"`)
  return shown.join(', ') + (headers.length > shown.length ? ', …' : '')
}

/** Names the headers that no column reads. */
export function noticeUnused(
  headers: readonly string[],
  columns: readonly Column[],
  reading: Reading,
): void {
  const used = new Set(columns.map(({ index }) => index))
  const unused = headers.filter((header, at) => !used.has(at) && !/^\s*$|^claimgate/.test(header))
  const lacks = (field: string): boolean => columns.every((column) => column.field !== field)
  const wanted = reading.options.ignoresLabels ? ['context'] : ['label', 'context']
  reading.noticeUnread(unused, wanted.find(lacks) ?? 'feature:NAME')
}

export function noticeAliases(columns: readonly Column[], reading: Reading): void {
  for (const { field, header, match } of columns) {
    if (field === 'label' && !reading.options.ignoresLabels && findPolarity(header) === 'false') {
      const isTold = reading.options.trueLabels || reading.options.falseLabels
      if (!isTold)
        reading.notice(`read "${header}" as the label, where yes means that the text is false.`)
      continue
    }
    if (match !== 'alias' || field === 'claim' || field === 'id') continue
    reading.notice(
      (option) =>
        `read "${header}" as the ${field}. ${option('column')} ${field}=HEADER changes it.`,
    )
  }
}
