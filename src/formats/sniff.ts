import { InputError } from '../errors.ts'
import { joinBytes } from '../protocols/body.ts'
import { type Bytes, decodeText } from './decode.ts'
import { blankOpening, isFenced, withoutFence } from './fence.ts'
import { withLineFeeds } from './json/lines.ts'
import { isDocument } from './json/records.ts'
import type { ReadOptions } from './options.ts'
import { lengthOf, peek, startsWith } from './peek.ts'

const TEXT_SAMPLE = 65_536
const ZIP = [0x50, 0x4b, 3, 4]
const UNREADABLE: [mark: number[], advice: string][] = [
  [[0xd0, 0xcf, 0x11, 0xe0], 'an old or password-protected Office file. Save it as .xlsx or CSV.'],
  [[0x1f, 0x8b], 'compressed with gzip. Unpack it first.'],
  [[0x25, 0x50, 0x44, 0x46, 0x2d], 'a PDF. Save its text as Markdown, HTML or plain text.'],
]

export interface OpenText {
  format: 'json' | 'jsonl' | 'csv'
  /** The start of `text`. */
  head: string
  /** Every line break is LF. */
  text: AsyncIterable<string>
}

/** Tells a workbook from text by its first bytes, and refuses what is neither. */
export async function sniffBytes(
  source: Bytes,
  name: string,
): Promise<{ isWorkbook: boolean; bytes: Bytes }> {
  const { head, all } = await peek(source, 8, lengthOf)
  const start = joinBytes(head)
  const advice = UNREADABLE.find(([mark]) => startsWith(start, mark))?.[1]
  if (advice) throw new InputError(`${name}: this is ${advice}`)
  return { isWorkbook: startsWith(start, ZIP), bytes: all }
}

export async function openText(
  bytes: Bytes,
  name: string,
  options: ReadOptions,
): Promise<OpenText> {
  const peeked = await peek(withLineFeeds(decodeText(bytes, name, options)), TEXT_SAMPLE, lengthOf)
  const start = peeked.head.join('').slice(0, TEXT_SAMPLE)
  const head = blankOpening(start)
  const text = isFenced(start) ? withoutFence(peeked.all) : peeked.all
  return { format: textFormat(head, name, options.format), head, text }
}

export function looksLikeJson(head: string): boolean {
  return /^\s*(\/\/.*\s+|\/\*[\s\S]*?\*\/\s*)?(\{\s*["}/]|\[\s*[{\]/])/.test(head)
}

function textFormat(head: string, name: string, named: ReadOptions['format']): OpenText['format'] {
  if (named === 'xlsx')
    throw new InputError((option) => `${name}: not a workbook. Leave out ${option('format')}.`)
  if (named) return named === 'tsv' ? 'csv' : named
  if (looksLikeJson(head)) return isDocument(head) ? 'json' : 'jsonl'
  // A damaged first line must not turn JSON Lines into a table.
  const isNamedJson = /\.(jsonl?|ndjson)$/i.test(name)
  const hasObjects = isNamedJson ? /^\s*[{[]/m.test(head) : /^\s*\{/.test(head)
  return hasObjects || (isNamedJson && !/[,;\t]/.test(head)) ? 'jsonl' : 'csv'
}
