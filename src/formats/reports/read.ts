import { LimitError } from '../../errors.ts'
import { joinBytes } from '../../protocols/body.ts'
import { type Bytes, decodeWhole, isUtf8 } from '../decode.ts'
import type { ReadOptions } from '../options.ts'
import { collectBytes, lengthOf, peek } from '../peek.ts'

const SIZE_LIMIT = 16 * 1024 * 1024
/** For a Word file or a PDF, most of which is pictures. */
const FILE_LIMIT = 256 * 1024 * 1024
const CHARSET = /<meta[^>]{0,200}charset\s*=\s*["']?\s*([\w-]+)/i
const CHARSET_SAMPLE = 4096

export function looksLikeHtml(head: string): boolean {
  return /^\s*(<\?xml[^>]*>\s*)?(<!--[^>]*>\s*)*<(!doctype html|html|head|body|meta|title|h[1-6]|p|div|article|section|main|[uo]l|table)[\s>]/i.test(
    head,
  )
}

/** The encoding that a page names for itself, unless that is UTF-8. */
export function declaredEncoding(page: string): string | undefined {
  const name = CHARSET.exec(page.slice(0, CHARSET_SAMPLE))?.[1]
  return name && !/^utf-?(8|16)/i.test(name) ? name : undefined
}

/** Reads a report or a source whole. A page that is not UTF-8 is read as it says it should be. */
export async function readDocument(
  bytes: Bytes,
  name: string,
  options: ReadOptions,
): Promise<string> {
  const { head, all } = await peek(bytes, SIZE_LIMIT + 1, lengthOf)
  const content = joinBytes(head)
  if (content.length > SIZE_LIMIT) {
    await all.return(undefined)
    throw tooLong(name)
  }
  const start = new TextDecoder().decode(content.subarray(0, CHARSET_SAMPLE))
  const declared = looksLikeHtml(start) && !isUtf8(content) ? declaredEncoding(start) : undefined
  return decodeWhole(all, name, { ...options, encoding: options.encoding ?? declared })
}

function tooLong(name: string): LimitError {
  return new LimitError(`${name}: a document may be 16 MB. Split it into several files.`)
}

/** For text that is being unpacked. */
export function requireFit(text: string, name: string): string {
  if (text.length > SIZE_LIMIT) throw tooLong(name)
  return text
}

export function collectFile(bytes: Bytes, name: string): Promise<Uint8Array> {
  return collectBytes(bytes, FILE_LIMIT, `${name}: such a file may be 256 MB. Split it.`)
}

export async function* repeatBytes(bytes: Uint8Array): Bytes {
  yield bytes
}
