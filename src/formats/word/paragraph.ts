import type { Span } from '../../claims/claim.ts'
import { isOn } from './styles.ts'
import { elementsOf, findAll, findChild, type XmlElement } from './xml.ts'

/** One child of a run, and the part of its paragraph's text that it stands for. */
export interface Piece {
  element: XmlElement
  /** A field's marks span the whole field, since they stay or go together. */
  span: Span
  /** An `anchor`, such as a footnote's number, belongs to the text before it. `other` always stays. */
  kind: 'text' | 'anchor' | 'field' | 'other'
}

export interface Paragraph {
  element: XmlElement
  text: string
  runs: { element: XmlElement; pieces: Piece[] }[]
  /** The kind of each thing in it that has words or figures which are not in `text`. */
  unread: string[]
}

const CHARACTERS: Record<string, string> = { tab: '\t', ptab: '\t', cr: '\n', noBreakHyphen: '-' }
const ANCHORS =
  /^(footnoteReference|endnoteReference|commentReference|softHyphen|sym|lastRenderedPageBreak|footnoteRef|endnoteRef)$/
const UNREAD: [RegExp, string][] = [
  [/^(del|moveFrom)$/, 'tracked-deletion'],
  [/:oMath(Para)?$/, 'equation'],
]
const DRAWN = /^(drawing|pict|object|.*:AlternateContent)$/
/** Until its end is found, which for a table of contents is paragraphs away. */
const ENDLESS = Number.POSITIVE_INFINITY

function readCharacters({ name, text, attributes }: XmlElement): string | undefined {
  if (name === 't') return text
  return name === 'br' && !/^(page|column)$/.test(attributes.type) ? '\n' : CHARACTERS[name]
}

export function readParagraph(element: XmlElement): Paragraph {
  const paragraph: Paragraph = { element, text: '', runs: [], unread: [] }
  const fields: Span[] = []

  function readPiece(child: XmlElement): Piece {
    const at = paragraph.text.length
    const bases = child.name === 'ruby' ? findAll(child, /^rubyBase$/) : []
    const ruby = bases.flatMap((base) => findAll(base, /^t$/)).map(({ text }) => text)
    const characters = readCharacters(child) ?? (ruby.join('') || undefined)
    if (characters !== undefined) {
      paragraph.text += characters
      return { element: child, span: [at, paragraph.text.length], kind: 'text' }
    }
    if (child.name === 'fldChar' || child.name === 'instrText') {
      const type = child.attributes.fldCharType
      if (type === 'begin') fields.push([at, ENDLESS])
      const span: Span = (type === 'end' ? fields.pop() : fields.at(-1)) ?? [-1, ENDLESS]
      if (type === 'end' && span[0] >= 0) span[1] = at
      return { element: child, span, kind: 'field' }
    }
    if (DRAWN.test(child.name) && findAll(child, /^txbxContent$/).length === 0) {
      paragraph.unread.push('picture')
    }
    return { element: child, span: [at, at], kind: ANCHORS.test(child.name) ? 'anchor' : 'other' }
  }

  function walk(parent: XmlElement): void {
    for (const child of elementsOf(parent)) {
      const unread = UNREAD.find(([names]) => names.test(child.name))?.[1]
      if (unread) paragraph.unread.push(unread)
      else if (child.name === 'r') {
        const pieces = elementsOf(child).filter(({ name }) => name !== 'rPr')
        paragraph.runs.push({ element: child, pieces: pieces.map(readPiece) })
      } else if (!/Pr$/.test(child.name)) walk(child)
    }
  }

  walk(element)
  return paragraph
}

export function listPieces({ runs }: Paragraph): Piece[] {
  return runs.flatMap(({ pieces }) => pieces)
}

export function isAllBold({ runs }: Paragraph): boolean {
  return runs
    .filter(({ pieces }) => pieces.some(({ element }) => element.text.trim() !== ''))
    .every(({ element }) => isOn(findChild(element, 'rPr', 'b')))
}
