import { strToU8, type Zippable, zipSync } from 'fflate'
import { InputError, LimitError } from '../../errors.ts'
import { createXmlDecoder, MEGABYTE, openArchive, resolvePart } from '../packed/archive.ts'
import { elementsOf, parseXml, type XmlElement } from './xml.ts'

/** The parts of a `.docx` file. */
export interface WordPackage {
  /** The path of the main text. */
  main: string
  /** The path of its list of related parts, which may not exist yet. */
  relations: string
  has(path: string): boolean
  /** The paths of the related parts of one type, such as `footnotes` or `header`. */
  findParts(type: string): string[]
  parse(path: string): XmlElement
  /** The file with these parts in place of its own. */
  write(changes: ReadonlyMap<string, string>): Uint8Array
}

const UNZIPPED_LIMIT = 256 * MEGABYTE
/** Parsed, XML takes some twenty times its size. This is about 1,000 pages. */
const XML_LIMIT = 24 * MEGABYTE
const PACKED = /\.(png|jpe?g|gif|mp4|xlsx|zip)$/i

/** Tells a Word file from a workbook, and refuses any other archive. */
export function isWordFile(bytes: Uint8Array, name: string): boolean {
  const damaged = (cause: unknown): InputError =>
    new InputError(`${name}: a damaged Word, Excel or zip file. Was it cut short?`, { cause })
  const { paths } = openArchive(bytes, { limit: 0, tooLarge: '', damaged })
  if (paths.some((path) => /^word\/document\d*\.xml$/.test(path))) return true
  if (paths.includes('xl/workbook.xml')) return false
  throw new InputError(
    `${name}: an archive or an Office file of a kind that is not read. Save it as .docx, .xlsx or PDF.`,
  )
}

export function openPackage(bytes: Uint8Array, name: string): WordPackage {
  const damaged = (cause: unknown): InputError =>
    new InputError(`${name}: a damaged Word file. Open it in Word, and save it again.`, { cause })
  const tooLarge = `${name}: a Word file may be 256 MB once unzipped, and its text 24 MB of that. Split it.`
  const open = (): ReturnType<typeof openArchive> =>
    openArchive(bytes, { limit: UNZIPPED_LIMIT, tooLarge, damaged })
  const archive = openArchive(bytes, { limit: XML_LIMIT, tooLarge, damaged })
  const parsed = new Map<string, XmlElement>()
  function parse(path: string): XmlElement {
    try {
      if (!parsed.has(path)) {
        const part = archive.unzip([path])[path]
        const source = createXmlDecoder(part).decode(part)
        parsed.set(path, parseXml(source.replace(/^(<\?xml[^>]*)utf-16/i, '$1UTF-8')))
      }
      return parsed.get(path) as XmlElement
    } catch (error) {
      throw error instanceof LimitError ? error : damaged(error)
    }
  }
  const has = (path: string): boolean => archive.paths.includes(path)
  const main = archive.paths.find((path) => /^word\/document\d*\.xml$/.test(path)) ?? ''
  const relations = main.replace(/^word\/(.*)/, 'word/_rels/$1.rels')
  const related = has(relations) ? elementsOf(elementsOf(parse(relations))[0]) : []
  return {
    main,
    relations,
    has,
    parse,
    findParts: (type) =>
      related
        .filter(({ attributes }) => attributes.Type?.endsWith(`/${type}`))
        .map(({ attributes }) => resolvePart('word/', attributes.Target ?? ''))
        .filter(has),
    write(changes) {
      const parts = open().unzip(archive.paths)
      for (const [path, text] of changes) parts[path] = strToU8(text)
      const entries = Object.entries(parts).map(([path, part]): [string, Zippable[string]] => [
        path,
        [part, { level: PACKED.test(path) ? 0 : 6 }],
      ])
      return zipSync(Object.fromEntries(entries))
    },
  }
}
