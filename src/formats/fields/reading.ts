import { type Message, spellInCode, wordMessage } from '../../errors.ts'
import type { ReadOptions } from '../options.ts'
import { createLabelReader, type LabelReader } from './labels.ts'
import { type Column, chosenColumns } from './names.ts'
import type { DecimalMark } from './numbers.ts'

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
}

export function startReading(name: string, options: ReadOptions): Reading {
  const told = new Set<string>()
  return {
    name,
    options,
    chosen: chosenColumns(options.column),
    readLabel: createLabelReader(options),
    decimal: options.decimal,
    layouts: new Map(),
    notice(wording): void {
      const message = wordMessage(wording, options.spell ?? spellInCode)
      if (!told.has(message)) options.onNotice?.(`${name}: ${message}`)
      told.add(message)
    },
  }
}

export function noticeAliases(columns: readonly Column[], reading: Reading): void {
  for (const { field, header, match } of columns) {
    if (match !== 'alias' || field === 'claim' || field === 'id') continue
    reading.notice(
      (option) =>
        `read "${header}" as the ${field}. ${option('column')} ${field}=HEADER changes it.`,
    )
  }
}
