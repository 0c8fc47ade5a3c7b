import { InputError } from '../../errors.ts'
import { nameOf, readBytes } from '../file.ts'
import { readProse } from '../html/prose.ts'
import type { ReadOptions } from '../options.ts'
import { sniffBytes } from '../sniff.ts'
import { looksLikeHtml, readDocument } from './read.ts'

/** Joins source files into one context. How a file was saved leaves no trace in it. */
export async function readContext(paths: readonly string[], options: ReadOptions): Promise<string> {
  const texts: string[] = []
  for (const path of paths) texts.push(await readSource(path, options))
  const context = texts.filter(Boolean).join('\n\n')
  if (context !== '') return context
  throw new InputError(
    (option) => `${option('context')}: no text in ${paths.join(', ')}. Name the report's sources.`,
  )
}

async function readSource(path: string, options: ReadOptions): Promise<string> {
  const name = nameOf(path)
  const { kind, bytes } = await sniffBytes(readBytes(path), name)
  if (kind === 'pdf') throw new InputError(`${name}: this is a PDF. Save it as text.`)
  if (kind !== 'text') {
    throw new InputError(`${name}: an Office file or an archive. Save it as text, HTML or CSV.`, {
      file: path,
    })
  }
  const source = await readDocument(bytes, name, options)
  const isPage =
    /\.html?$/i.test(path) || (!/\.(md|markdown)$/i.test(path) && looksLikeHtml(source))
  const text = isPage ? readProse(source, name).text : source
  const lines = text.split(/\r\n?|\n/).map((line) => line.trimEnd())
  return lines.join('\n').trim().normalize()
}
