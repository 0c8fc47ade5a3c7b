import { InputError, spellInCode } from '../../errors.ts'
import type { Bytes } from '../decode.ts'
import { nameOf, readBytes } from '../file.ts'
import { readProse } from '../html/prose.ts'
import type { ReadOptions } from '../options.ts'
import { findExtension, sniffBytes } from '../sniff.ts'
import { joinSources, type SourcePlace, type Sources } from './places.ts'
import { asProse } from './prose.ts'
import { collectFile, looksLikeHtml, readDocument, repeatBytes, requireFit } from './read.ts'

export interface SourceOptions extends ReadOptions {
  /** Goes on without a source that cannot be read, and says so. */
  skipUnreadable?: boolean
}

/** Joins source files into one context. How a file was saved leaves no trace in it. */
export async function readContext(
  paths: readonly string[],
  options: SourceOptions,
): Promise<Sources> {
  const all: Sources[] = []
  for (const path of paths) {
    try {
      all.push(await readSource(path, options))
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      if (!options.skipUnreadable) {
        error.file ??= path
        throw error.advise((option) => `To go on without it, pass ${option('skipUnreadable')}.`)
      }
      options.onNotice?.(`Passed over a source. ${error.describe(options.spell ?? spellInCode)}`)
    }
  }
  const sources = joinSources(all)
  if (sources.text !== '') return sources
  throw new InputError(
    (option) => `${option('context')}: no text in ${paths.join(', ')}. Name the report's sources.`,
  )
}

/** Cuts a text at its places to normalize it, so that they still hold afterwards. */
function normalize(text: string, places: readonly SourcePlace[]): Sources {
  const sources: Sources = { text: '', places: [] }
  for (const [index, place] of places.entries()) {
    sources.places.push({ ...place, start: sources.text.length })
    sources.text += text.slice(place.start, places[index + 1]?.start).normalize()
  }
  return sources
}

function placeByHeadings(text: string, file: string): Sources {
  const headings = [...text.matchAll(/^#{1,6} (.{1,80})/gm)]
  const places = headings.map(({ index: start, 1: heading }) => ({ start, file, heading }))
  return normalize(text, [{ start: 0, file }, ...places])
}

async function readSource(path: string, options: SourceOptions): Promise<Sources> {
  const file = nameOf(path)
  const { kind, bytes } = await sniffBytes(readBytes(path), file)
  if (kind === 'pdf') return readPdfSource(await collectFile(bytes, file), file, options)
  if (kind === 'zip') return readOfficeSource(await collectFile(bytes, file), file)
  const source =
    kind === 'parquet' ? await readRows(bytes, file) : await readDocument(bytes, file, options)
  const extension = findExtension(path)
  const isPage =
    /^\.html?$/.test(extension) || (!/^\.(md|markdown)$/.test(extension) && looksLikeHtml(source))
  if (isPage) return placeByHeadings(readProse(source, file).text, file)
  const lines = source.split(/\r\n?|\n/).map((line) => line.trimEnd())
  const line = lines.findIndex(Boolean) + 1
  return normalize(lines.join('\n').trim(), [{ start: 0, file, line }])
}

async function readRows(bytes: Bytes, file: string): Promise<string> {
  const { readParquet } = await import('../packed/parquet.ts')
  let text = ''
  for await (const row of readParquet(bytes, file)) text = requireFit(`${text}${row.text}\n`, file)
  return text
}

async function readPdfSource(
  bytes: Uint8Array,
  file: string,
  { onNotice }: SourceOptions,
): Promise<Sources> {
  const { readPdf } = await import('./pdf.ts')
  const { text, pages, textless } = await readPdf(bytes, file)
  if (textless.length > 0) {
    const numbers = textless.slice(0, 10).join(', ') + (textless.length > 10 ? ', …' : '')
    onNotice?.(
      `${file}: no text on page ${numbers}. What is only pictured there supports no claim.`,
    )
  }
  return normalize(
    text,
    pages.map((place) => ({ ...place, file })),
  )
}

async function readOfficeSource(bytes: Uint8Array, file: string): Promise<Sources> {
  const { isWordFile, openPackage } = await import('../word/package.ts')
  if (!isWordFile(bytes, file)) return readSheetsSource(bytes, file)
  const { readWordProse } = await import('../word/prose.ts')
  const { text, pageStarts } = readWordProse(openPackage(bytes, file))
  if (text === '') throw new InputError(`${file}: this Word file has no text. Is it a scan?`)
  if (pageStarts.length === 0) return placeByHeadings(text, file)
  const starts = [0, ...new Set(pageStarts)].sort((a, b) => a - b)
  return normalize(
    text,
    starts.map((start, index) => ({ start, file, page: index + 1 })),
  )
}

/** Every sheet, as a table in Markdown under its name. */
async function readSheetsSource(bytes: Uint8Array, file: string): Promise<Sources> {
  const { readSheets } = await import('../table/xlsx.ts')
  let text = ''
  for (const { title, rows } of await readSheets(repeatBytes(bytes), file)) {
    for (const [index, { cells }] of rows.entries()) {
      const row = `| ${cells.map((cell) => asProse(cell, true)).join(' | ')} |\n`
      const header = `\n# ${title}\n\n${row}${'| --- '.repeat(cells.length)}|\n`
      text = requireFit(text + (index === 0 ? header : row), file)
    }
  }
  return placeByHeadings(text.trim(), file)
}
