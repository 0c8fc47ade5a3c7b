import { InputError } from '../errors.ts'
import { joinBytes } from '../protocols/body.ts'
import { type Bytes, decodeText } from './decode.ts'
import { blankOpening, isFenced, withoutFence } from './fence.ts'
import { withLineFeeds } from './json/lines.ts'
import { isDocument } from './json/records.ts'
import type { ReadOptions } from './options.ts'
import { lengthOf, peek, startsWith } from './peek.ts'

const TEXT_SAMPLE = 65_536
const MARK_SAMPLE = 64
const GZIP = [0x1f, 0x8b]
const KINDS: [mark: string, kind: FileKind][] = [
  ['PK\x03\x04', 'zip'],
  ['%PDF-', 'pdf'],
  ['PAR1\x15', 'parquet'],
]
const UNREADABLE: [mark: string, advice: string][] = [
  [
    '\xd0\xcf\x11\xe0',
    'an old or password-protected Office file. Save it as .docx, .xlsx or CSV, with no password.',
  ],
  ['PARE\x15', 'an encrypted Parquet file. Save it without encryption.'],
  ['{\\rtf', 'an RTF file. Save it as .docx.'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd. Unpack it first.'],
]

/** Word and Excel files are both `zip`. */
export type FileKind = 'text' | 'zip' | 'pdf' | 'parquet'

export interface OpenText {
  format: 'json' | 'jsonl' | 'csv'
  /** The start of `text`. */
  head: string
  /** Every line break is LF. */
  text: AsyncIterable<string>
}

/** Tells a file's kind by its first bytes, under gzip if need be, and refuses what is not read. */
export async function sniffBytes(
  source: Bytes,
  name: string,
  { unpackedLimit }: ReadOptions = {},
): Promise<{ kind: FileKind; bytes: Bytes }> {
  let { head, all } = await peek(source, MARK_SAMPLE, lengthOf)
  if (startsWith(joinBytes(head), GZIP)) {
    const { gunzip } = await import('./packed/gzip.ts')
    ;({ head, all } = await peek(gunzip(all, name, unpackedLimit), MARK_SAMPLE, lengthOf))
  }
  const start = String.fromCharCode(...joinBytes(head).subarray(0, MARK_SAMPLE))
  const advice = UNREADABLE.find(([mark]) => start.startsWith(mark))?.[1]
  if (advice) throw new InputError(`${name}: this is ${advice}`)
  // A table's first header may start with "PAR1" too.
  const isParquet = start.startsWith('PAR1') && (start.includes('\0') || /\.parquet$/i.test(name))
  const marked = KINDS.find(([mark]) => start.startsWith(mark))?.[1]
  return { kind: marked ?? (isParquet ? 'parquet' : 'text'), bytes: all }
}

/** The ending that says what a file holds: `.csv` for "answers.csv.gz". */
export function findExtension(name: string): string {
  return /(\.[^./\\]+?)(\.gz)?$/i.exec(name)?.[1].toLowerCase() ?? ''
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
  const isNamedJson = /^\.(jsonl?|ndjson)$/.test(findExtension(name))
  const hasObjects = isNamedJson ? /^\s*[{[]/m.test(head) : /^\s*\{/.test(head)
  return hasObjects || (isNamedJson && !/[,;\t]/.test(head)) ? 'jsonl' : 'csv'
}
