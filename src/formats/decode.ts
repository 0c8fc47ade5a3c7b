import { InputError, spellInCode } from '../errors.ts'
import { joinBytes } from '../protocols/body.ts'
import type { ReadOptions } from './options.ts'
import { lengthOf, peek, prepend, startsWith } from './peek.ts'

export type Bytes = AsyncIterable<Uint8Array>
type DecodeOptions = Pick<ReadOptions, 'encoding' | 'onNotice' | 'spell'>

const MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32', [0xff, 0xfe, 0, 0]],
  ['utf-32', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
]
const MARK_SAMPLE = 64
const CODE_PAGE_SAMPLE = 65_536

function encodingError(fault: string): InputError {
  return new InputError(
    (option) =>
      `${fault} Save it as UTF-8, or name its encoding with ${option('encoding')}, such as windows-1251 or shift_jis.`,
  )
}

/**
 * The one place where bytes become text. A byte-order mark wins, then `encoding`, then UTF-8, and
 * then Windows-1252 if the text looks Western. Bytes that fit none are an error, never U+FFFD.
 */
export async function* decodeText(
  bytes: Bytes,
  name: string,
  options: DecodeOptions = {},
): AsyncGenerator<string> {
  const { head, all } = await peek(bytes, MARK_SAMPLE, lengthOf)
  const encoding = markedEncoding(joinBytes(head), options.encoding)
  yield* encoding ? decodeAs(encoding, all, name, 1) : decodeUnmarked(all, name, options)
}

export async function decodeWhole(
  bytes: Bytes,
  name: string,
  options?: DecodeOptions,
): Promise<string> {
  let text = ''
  for await (const piece of decodeText(bytes, name, options)) text += piece
  return text
}

function markedEncoding(head: Uint8Array, named: string | undefined): string | undefined {
  const marked = MARKS.find(([, mark]) => startsWith(head, mark))?.[0] ?? named
  if (marked) return marked
  // UTF-16 with no mark: each ASCII character has a zero byte on the same side.
  const sample = head.subarray(0, MARK_SAMPLE)
  const [even, odd] = [0, 1].map(
    (side) => sample.filter((byte, index) => byte === 0 && index % 2 === side).length,
  )
  if (odd > sample.length / 8 && even <= odd / 8) return 'utf-16le'
  return even > sample.length / 8 && odd <= even / 8 ? 'utf-16be' : undefined
}

/** ASCII is the same in every candidate, so the choice waits for the first byte that is not. */
async function* decodeUnmarked(
  bytes: AsyncGenerator<Uint8Array>,
  name: string,
  { onNotice, spell = spellInCode }: DecodeOptions,
): AsyncGenerator<string> {
  const ascii = new TextDecoder()
  let line = 1
  for await (const chunk of bytes) {
    const end = asciiLength(chunk)
    const text = ascii.decode(chunk.subarray(0, end))
    line += countLines(refuseBinary(text, name, line))
    if (text) yield text
    if (end === chunk.length) continue
    const { head, all } = await peek(
      prepend([chunk.subarray(end)], bytes),
      CODE_PAGE_SAMPLE,
      lengthOf,
    )
    const sample = joinBytes(head).subarray(0, CODE_PAGE_SAMPLE)
    const encoding = guessEncoding(sample)
    if (!encoding) throw encodingError(`${name}, line ${line}: not UTF-8.`)
    if (encoding !== 'utf-8') {
      onNotice?.(
        `${name}, line ${line}: not UTF-8, so read as ${encoding}. ${spell('encoding')} changes it.`,
      )
    }
    return yield* decodeAs(encoding, all, name, line)
  }
}

function asciiLength(bytes: Uint8Array): number {
  let index = 0
  while (index < bytes.length && bytes[index] < 0x80) index++
  return index
}

/** The bytes may end in the middle of a character. */
export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: true })
    return true
  } catch {
    return false
  }
}

function guessEncoding(sample: Uint8Array): string | undefined {
  // One last high byte, as in "café" at the very end of a file, is no start of a character.
  if (sample.length > 1 && isUtf8(sample)) return 'utf-8'
  const text = new TextDecoder().decode(sample, { stream: true })
  const broken = text.match(/\ufffd/g)?.length ?? 0
  const sound = text.match(/[^\0-\x7f\ufffd]/g)?.length ?? 0
  if (sound >= broken && sound > 0) return 'utf-8'
  // Western text has an accent here and there. Other scripts fill whole words with high bytes.
  const runs = new TextDecoder('windows-1252')
    .decode(sample, { stream: true })
    .match(/[^\0-\x7f]+/g)
  const isForeign = runs?.some((run) => /\p{L}{4}|[\x80-\x9f]|.{6}/u.test(run))
  // Half of a Shift JIS character may be ASCII, which would pass for a word with accents.
  const hasKana = /[ぁ-ヶ]{2}/.test(new TextDecoder('shift_jis').decode(sample))
  return isForeign || hasKana ? undefined : 'windows-1252'
}

async function* decodeAs(
  encoding: string,
  bytes: Bytes,
  name: string,
  firstLine: number,
): AsyncGenerator<string> {
  const decoder = createDecoder(encoding, name, firstLine === 1)
  let line = firstLine
  const decode = (chunk?: Uint8Array): string => {
    try {
      // `stream` also keeps Node off a fast path that takes Windows-1252 for Latin-1.
      return decoder.decode(chunk, { stream: chunk !== undefined })
    } catch {
      const lenient = new TextDecoder(encoding).decode(chunk)
      const bad = line + countLines(lenient.slice(0, Math.max(0, lenient.indexOf('\ufffd', 3))))
      throw encodingError(`${name}, line ${bad}: not valid ${encoding}.`)
    }
  }
  for await (const chunk of bytes) {
    const text = refuseBinary(decode(chunk), name, line)
    line += countLines(text)
    if (text) yield text
  }
  const last = decode()
  if (last) yield last
}

function createDecoder(encoding: string, name: string, dropsMark: boolean): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: !dropsMark })
  } catch {
    throw encodingError(`${name}: the encoding "${encoding}" cannot be read.`)
  }
}

function refuseBinary(text: string, name: string, firstLine: number): string {
  if (!text.includes('\0')) return text
  const where = `${name}, line ${firstLine + countLines(text.slice(0, text.indexOf('\0')))}`
  throw encodingError(`${where}: holds zero bytes, so it is not text.`)
}

export function countLines(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  return count
}
