import { readFileSync } from 'node:fs'
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate'
import { openPackage } from '../../../src/formats/word/package.ts'
import { readWordProse } from '../../../src/formats/word/prose.ts'
import { WORD_NAMESPACE } from '../../../src/formats/word/xml.ts'
import { workspace } from '../../batch/workspace.ts'

export const run = (text: string, properties = '') =>
  `<w:r>${properties && `<w:rPr>${properties}</w:rPr>`}<w:t xml:space="preserve">${text}</w:t></w:r>`
export const paragraph = (text: string, properties = '') =>
  `<w:p>${properties && `<w:pPr>${properties}</w:pPr>`}${text.startsWith('<') ? text : run(text)}</w:p>`
export const row = (...cells: string[]) =>
  `<w:tr>${cells.map((cell) => `<w:tc>${cell.startsWith('<') ? cell : paragraph(cell)}</w:tc>`).join('')}</w:tr>`
export const table = (...rows: string[]) => `<w:tbl>${rows.join('')}</w:tbl>`

export const documentOf = (body: string) =>
  `<w:document xmlns:w="${WORD_NAMESPACE}"><w:body>${body}<w:sectPr/></w:body></w:document>`
export const zipDocument = (xml: string) => zipSync({ 'word/document.xml': strToU8(xml) })
export const wordFile = (body: string) => zipDocument(documentOf(body))

export const partsOf = (bytes: Uint8Array) =>
  Object.fromEntries(
    Object.entries(unzipSync(bytes)).map(([path, part]) => [path, strFromU8(part)]),
  )
export const proseOf = (bytes: Uint8Array) => readWordProse(openPackage(bytes, 'file')).text

export async function filterWord(bytes: Uint8Array, flags = {}) {
  const space = workspace({ 'a.docx': bytes })
  const { messages } = await space.filter(['a.docx'], 'out.docx', flags)
  const output = readFileSync(space.path('out.docx'))
  return { output, messages, xml: partsOf(output)['word/document.xml'] }
}
