import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { ReadOptions } from '../../src/formats/options.ts'
import { readExampleStream } from '../../src/formats/stream.ts'

export const fixturePath = (name: string) => join(import.meta.dirname, 'fixtures', name)
export const fixture = (name: string) => readFileSync(fixturePath(name), 'utf8')

export async function* chunked(content: string | Uint8Array, size = 65_536) {
  const bytes = Buffer.from(content)
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size)
}

export async function collect<T>(source: AsyncIterable<T>) {
  const all: T[] = []
  for await (const each of source) all.push(each)
  return all
}

export const read = (content: string | Uint8Array, options?: ReadOptions, chunkSize?: number) =>
  collect(readExampleStream(chunked(content, chunkSize), 'file', options))

export async function readWithNotices(content: string | Uint8Array, options?: ReadOptions) {
  const notices: string[] = []
  const examples = await read(content, { ...options, onNotice: (text) => notices.push(text) })
  return { examples, notices }
}

const WINDOWS_1252 = { '€': '\x80', '“': '\x93', '”': '\x94', '’': '\x92' }

export const ENCODINGS = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16, big-endian': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'Windows-1252': (text) =>
    Buffer.from(
      text.replace(/[€“”’]/g, (mark) => WINDOWS_1252[mark]),
      'latin1',
    ),
}
