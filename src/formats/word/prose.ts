import type { Span } from '../../claims/claim.ts'
import { groupBy } from '../../core/clusters.ts'
import { asProse } from '../reports/prose.ts'
import type { WordPackage } from './package.ts'
import { isAllBold, listPieces, type Paragraph, readParagraph } from './paragraph.ts'
import { createRoleReader, isOn, type Role } from './styles.ts'
import { elementsOf, findAll, findChild, type XmlElement } from './xml.ts'

/** A paragraph whose text, from its first character on, would stand at `start` in the prose. */
export interface PlacedParagraph extends Paragraph {
  start: number
  /** Where the part of it that is not white space stands. */
  span: Span
  /** For a paragraph outside the body: the place in the body that a comment on it is pinned to. */
  host?: { paragraph: PlacedParagraph; at: number }
}

export interface Note {
  element: XmlElement
  /** The number in the text that calls it. */
  call: XmlElement
  /** Where that stands in the prose, and where the note does. */
  at: number
  span: Span
}

/** A Word file's words as Markdown, which the gate can check, with the way back to the file. */
export interface WordProse {
  text: string
  /** In the order of the prose. A text box that is stored twice is here twice, at one place. */
  paragraphs: PlacedParagraph[]
  notes: Note[]
  /** The lines of a table of contents, each with the paragraphs that it repeats. */
  entries: { entry: Paragraph; targets: PlacedParagraph[] }[]
  /** Where in the prose each page after the first starts, if Word has noted that. */
  pageStarts: number[]
  /** The paths of the parts that were read. */
  parts: string[]
  unchecked: string[]
}

const PAGE_NUMBER = /^\W*(\p{L}{1,8}\.?\s+)?\d+(\s*(\p{L}{2,3}|\/)\s*\d+)?\W*$/u
const LONGEST_BOLD_HEADING = 100
const INDENT = '    '

/** Without its number and its page, which Word writes into a table of contents and not a heading. */
function simplifyEntry(text: string): string {
  return text.replace(/^[\d.\s]+|\s+/g, '').toLowerCase()
}

class WordReader {
  readonly prose: WordProse = {
    ...{ text: '', paragraphs: [], notes: [], entries: [] },
    ...{ pageStarts: [], parts: [], unchecked: [] },
  }
  private readonly readRole: (paragraph: XmlElement) => Role
  private readonly notes = new Map<string, XmlElement>()
  private readonly contents: Paragraph[] = []
  /** Notes and text boxes wait for the end of their section, so as not to part its sentences. */
  private waiting: (() => void)[] = []
  private host: PlacedParagraph['host']
  /** The count of items so far, at each level of the list that is open. */
  private counts: number[] = []
  private hasTitle = false
  /** The last paragraph with text that is no note or text box. */
  private lastOwn: PlacedParagraph | undefined

  constructor(private readonly file: WordPackage) {
    this.readRole = createRoleReader(file)
    for (const type of ['footnote', 'endnote']) {
      for (const note of this.open(file.findParts(`${type}s`)).flatMap((r) => elementsOf(r))) {
        this.notes.set(`${type}Reference ${note.attributes.id}`, note)
      }
    }
  }

  read(): WordProse {
    const { file, prose } = this
    for (const root of this.open([file.main])) this.addBlocks(root)
    this.addWaiting()
    this.addContents()
    this.addMargins('header')
    this.addMargins('footer')
    const comments = file.findParts('comments').flatMap((p) => findAll(file.parse(p), /^comment$/))
    for (const _comment of comments) prose.unchecked.push('comment')
    prose.paragraphs.sort((first, second) => first.start - second.start)
    return prose
  }

  private open(paths: readonly string[]): XmlElement[] {
    this.prose.parts.push(...paths)
    return paths.flatMap((path) => elementsOf(this.file.parse(path)))
  }

  /** The same header is often stored for first, odd and even pages. It is checked once. */
  private addMargins(type: 'header' | 'footer'): void {
    const first = this.prose.paragraphs.length
    for (const root of this.open(this.file.findParts(type))) {
      for (const paragraph of findAll(root, /^p$/).map(readParagraph)) {
        if (PAGE_NUMBER.test(paragraph.text) && this.hasField(paragraph)) continue
        if (!this.addTwin(paragraph, first)) this.place(paragraph, '\n\n')
      }
    }
    this.addWaiting()
  }

  private hasField({ element }: Paragraph): boolean {
    return findAll(element, /^(instrText|fldSimple)$/).some(({ text, attributes }) =>
      /\bPAGE\b/.test(attributes.instr ?? text),
    )
  }

  private addTwin(paragraph: Paragraph, from: number): boolean {
    const twin = this.prose.paragraphs.slice(from).find(({ text }) => text === paragraph.text)
    if (!twin) return false
    this.prose.paragraphs.push({ ...twin, ...paragraph })
    this.awaitAttached(paragraph, twin)
    return true
  }

  private addBlocks(parent: XmlElement): void {
    for (const child of elementsOf(parent)) {
      if (child.name === 'p') this.addParagraph(readParagraph(child))
      else if (child.name === 'tbl') this.addTable(child)
      else if (child.name === 'altChunk') this.prose.unchecked.push('embedded-file')
      else if (!/Pr$/.test(child.name)) this.addBlocks(child)
    }
  }

  private addParagraph(paragraph: Paragraph): void {
    const text = paragraph.text.trim()
    const role: Role = text === '' ? { kind: 'text' } : this.readRole(paragraph.element)
    if (role.kind === 'contents') this.contents.push(paragraph)
    else if (role.kind === 'contents-heading') this.prose.unchecked.push('contents')
    else if (role.kind === 'item') this.addItem(paragraph, role)
    else if (!this.host && (role.kind === 'heading' || role.kind === 'title')) {
      this.addWaiting()
      this.hasTitle ||= role.kind === 'title'
      const level = role.kind === 'heading' ? role.level + Number(this.hasTitle) : 1
      this.place(paragraph, `\n\n${'#'.repeat(Math.min(6, level))} `)
    } else {
      const isShort = text.length < LONGEST_BOLD_HEADING && !/[.!?]$/.test(text)
      const bold = isShort && isAllBold(paragraph) ? '**' : ''
      if (this.place(paragraph, `\n\n${bold}`)) this.prose.text += bold
    }
    if (text !== '' && role.kind !== 'item') this.counts = []
  }

  private addItem(paragraph: Paragraph, role: Extract<Role, { kind: 'item' }>): void {
    const gap = this.counts.length > 0 ? '\n' : '\n\n'
    const level = Math.min(role.level, this.counts.length)
    const number = role.isNumbered ? Math.min(99, (this.counts[level] ?? 0) + 1) : 0
    this.counts = [...this.counts.slice(0, level), number]
    this.place(paragraph, `${gap}${INDENT.repeat(level)}${number > 0 ? `${number}.` : '-'} `)
  }

  private addTable(table: XmlElement): void {
    this.counts = []
    let gap = '\n\n'
    for (const [index, row] of findAll(table, /^tr$/).entries()) {
      const cells = findAll(row, /^tc$/).map((cell) => findAll(cell, /^p$/).map(readParagraph))
      const filled = cells.flat().filter(({ text }) => text.trim() !== '')
      const roles = filled.map(({ element }) => this.readRole(element).kind)
      // A table that only lays out the page holds paragraphs to be read one by one.
      const isLayout =
        cells.length < 2 ||
        findAll(row, /^tbl$/).length > 0 ||
        roles.some((kind) => /^(heading|title|item)$/.test(kind))
      if (isLayout || filled.length === 0) {
        this.addBlocks(row)
        if (filled.length > 0) gap = '\n\n'
        continue
      }
      this.addRow(cells, gap)
      gap = '\n'
      const isStyled = filled.every(isAllBold) || roles.every((kind) => kind === 'table-heading')
      if (index === 0 && (isStyled || this.isHeader(table, row, filled))) {
        this.prose.text += `\n${'| --- '.repeat(cells.length)}|`
      }
    }
  }

  /** Word sets "first row" on every new table, so that alone counts only for a row of names. */
  private isHeader(table: XmlElement, row: XmlElement, cells: readonly Paragraph[]): boolean {
    if (isOn(findChild(row, 'trPr', 'tblHeader'))) return true
    const { firstRow = '0' } = findChild(table, 'tblPr', 'tblLook')?.attributes ?? {}
    const isName = ({ text }: Paragraph): boolean =>
      !/\d\d|^\W*\d/.test(text.replace(/20\d\d/, 'y'))
    return /^(1|true)$/.test(firstRow) && cells.every(isName)
  }

  private addRow(cells: readonly Paragraph[][], gap: string): void {
    this.prose.text += `${this.prose.text === '' ? '' : gap}|`
    for (const paragraphs of cells) {
      for (const paragraph of paragraphs) this.place(paragraph, ' ', true)
      this.prose.text += ' |'
    }
  }

  /** Writes a paragraph character for character, so that a cut in the prose is a cut in it. */
  private place(paragraph: Paragraph, opening: string, isInCell = false): boolean {
    const { prose } = this
    const text = paragraph.text.trim()
    if (text !== '') prose.text += prose.text === '' ? opening.trimStart() : opening
    const at = prose.text.length
    const start = at - Math.max(0, paragraph.text.search(/\S/))
    const placed: PlacedParagraph = { ...paragraph, start, span: [at, at + text.length] }
    if (this.host) placed.host = this.host
    else if (text !== '') this.lastOwn = placed
    prose.text += asProse(text, isInCell)
    if (text !== '') prose.paragraphs.push(placed)
    prose.unchecked.push(...paragraph.unread)
    this.awaitAttached(paragraph, placed)
    return text !== ''
  }

  private awaitAttached(paragraph: Paragraph, placed: PlacedParagraph): void {
    for (const { element, span, kind } of listPieces(paragraph)) {
      if (kind === 'text' || kind === 'field') continue
      const at = placed.start + span[0]
      if (element.name === 'lastRenderedPageBreak') this.prose.pageStarts.push(at)
      const host = this.host ?? (this.lastOwn && { paragraph: this.lastOwn, at })
      const note = this.notes.get(`${element.name} ${element.attributes.id}`)
      this.notes.delete(`${element.name} ${element.attributes.id}`)
      if (note) this.wait(host, () => this.addNote(note, element, at))
      else if (element.children.length > 0) this.wait(host, () => this.addBoxes(element))
    }
  }

  private wait(host: PlacedParagraph['host'], add: () => void): void {
    this.waiting.push(() => {
      this.host = host
      this.counts = []
      add()
      this.host = undefined
    })
  }

  private addWaiting(): void {
    while (this.waiting.length > 0) for (const add of this.waiting.splice(0)) add()
  }

  private addNote(element: XmlElement, call: XmlElement, at: number): void {
    const start = this.prose.text.length
    this.addBlocks(element)
    this.prose.notes.push({ element, call, at, span: [start, this.prose.text.length] })
  }

  /** Word stores a text box twice: for itself, and as a fallback for older readers. */
  private addBoxes(drawing: XmlElement): void {
    const first = this.prose.paragraphs.length
    for (const holder of findAll(drawing, /^txbxContent$|:Fallback$/)) {
      if (holder.name === 'txbxContent') this.addBlocks(holder)
      else {
        for (const paragraph of findAll(holder, /^p$/).map(readParagraph)) {
          if (!this.addTwin(paragraph, first)) this.place(paragraph, '\n\n')
        }
      }
    }
  }

  /** An entry stays or goes with its heading. One that repeats nothing is checked by itself. */
  private addContents(): void {
    if (this.contents.length === 0) return
    const byText = groupBy(this.prose.paragraphs, ({ text }) => simplifyEntry(text))
    for (const entry of this.contents) {
      const targets = byText.get(simplifyEntry(entry.text.replace(/\t[\divxlc]+\s*$/, '')))
      if (targets) this.prose.entries.push({ entry, targets })
      else this.place(entry, '\n\n')
    }
  }
}

export function readWordProse(file: WordPackage): WordProse {
  return new WordReader(file).read()
}
