import { findBoundary } from './boundary.ts'
import { CODE_INDENT, closesFence, type Fence, looksLikeCode, openingFence } from './code.ts'
import { readFrontMatter } from './front-matter.ts'
import { columnsOf, RULE } from './margins.ts'
import { matchAt, matchesAt, type PieceKind, restOfLine, type Source } from './piece.ts'

/** The first or next piece of a line, before it is given its place. */
export interface Content {
  kind: PieceKind
  opener: string
  text: string
  closer: string
  underline: string
  endsLine: boolean
  level: number
}

export interface Surroundings {
  /** The text that the containers take up on this line. */
  margin: string
  indent: string
  fence: Fence | undefined
  /** The kind of the line just above, if nothing parts the two. */
  above: PieceKind | undefined
  /** Whether this is the text's very first line. */
  isFirst: boolean
}

const HEADING = /#{1,6}[ \t]+(?=\S)/y
const TASK_OR_FOOTNOTE = /\[(?:[ xX]\]|\^[\w-]{1,20}\]:)[ \t]+(?=\S)/y
const POSSIBLE_UNDERLINE = /[^\S\r\n]*(?:\r\n?|\n)[ \t>]*[-=|:][-=|: \t]*(?![^\r\n])/y
const UNDERLINE_SO_FAR = /[^\S\r\n]*(?:(?:\r\n?|\n)[ \t>]*(?:[-=|:][-=|: \t]*)?)?$/y
const SETEXT = /^(?:={2,}|-{2,})$/
const DELIMITER_CELL = /^\s*:?-+:?\s*$/
const BOLD_LINE = /^(\*\*|__)[^*_]*[^*_.!?。]\1:?$/
const BLOCK_TAG =
  /<\/?(?:div|p|[uod]l|li|table|t[rdh]|thead|tbody|details|summary|blockquote|section|br|hr)(?: (?:class|id|style|align)="[^"<]*")* ?\/?>/gi
const MORE_THAN_PUNCTUATION = /[^\s!-/:-@[-`{-~]/
/** A line in bold ranks below every real heading. */
const BOLD_LEVEL = 7

export function isProse(text: string): boolean {
  return MORE_THAN_PUNCTUATION.test(text[0] === '<' ? text.replace(BLOCK_TAG, '') : text)
}

function whole(kind: PieceKind, text: string): Content {
  return { kind, opener: '', text, closer: '', underline: '', endsLine: true, level: 0 }
}

/** The content less `opener` at its start and everything from `end` on. */
function framed(kind: PieceKind, line: string, opener: string, end: number): Content {
  const text = line.slice(opener.length, end).trimEnd()
  return { ...whole(kind, text), opener, closer: line.slice(opener.length + text.length) }
}

function heading(line: string, opener: string): Content {
  let end = line.length
  while (line[end - 1] === '#') end--
  const isClosed = end > opener.length && line[end - 1] === ' '
  const content = framed('heading', line, opener, isClosed ? end : line.length)
  content.level = opener.trimEnd().length
  return content
}

function row(line: string, underline: string): Content {
  const isClosed = line.length > 1 && line.endsWith('|') && !line.endsWith('\\|')
  const opener = matchAt(/\|\s*/y, line, 0)
  const content = framed(underline ? 'header' : 'row', line, opener, line.length - Number(isClosed))
  content.underline = underline
  return content
}

function isDelimiterRow(marks: string): boolean {
  const cells = marks.replace(/^\||\|$/g, '').split('|')
  return marks.includes('|') && cells.every((cell) => DELIMITER_CELL.test(cell))
}

function quotesIn(margin: string): number {
  return margin.split('>').length
}

/** The next line if it passes `test` and lies in the same containers, and otherwise ''. */
function underlineAt(
  source: Source,
  at: number,
  margin: string,
  test: (marks: string) => boolean,
): string | undefined {
  if (!source.complete && matchesAt(UNDERLINE_SO_FAR, source.text, at)) return undefined
  const underline = matchAt(POSSIBLE_UNDERLINE, source.text, at).trimEnd()
  if (underline === '') return ''
  const before = matchAt(/[\s>]*/y, underline, 0)
  const ownMargin = before.slice(Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1)
  const isInside = ownMargin.length >= margin.length && quotesIn(ownMargin) === quotesIn(margin)
  return isInside && test(underline.slice(before.length)) ? underline : ''
}

export function readSentence(source: Source, at: number, margin: string): Content | undefined {
  const boundary = findBoundary(source, at)
  if (boundary === undefined) return undefined
  const content = whole('text', source.text.slice(at, boundary.end))
  content.endsLine = boundary.endsLine
  if (!boundary.endsLine) return content
  const underline = underlineAt(source, boundary.end, margin, (marks) => SETEXT.test(marks))
  if (underline === undefined) return undefined
  content.underline = underline
  return content
}

/** Tells headings and bare markup from the other lines that are one sentence long. */
function classify(content: Content, { margin }: Surroundings): Content {
  const { text, underline } = content
  if (!content.endsLine) return content
  if (!isProse(text)) return { ...content, kind: 'markup' }
  if (underline !== '' && !text.endsWith('.')) {
    return { ...content, kind: 'heading', level: underline.endsWith('=') ? 1 : 2 }
  }
  const isTitle = margin === '' && BOLD_LINE.test(text)
  return isTitle ? { ...content, kind: 'heading', level: BOLD_LEVEL } : content
}

function readText(source: Source, at: number, around: Surroundings): Content | undefined {
  const opener = source.text[at] === '[' ? matchAt(TASK_OR_FOOTNOTE, source.text, at) : ''
  const sentence = readSentence(source, at + opener.length, around.margin)
  if (sentence === undefined) return undefined
  sentence.opener = opener
  if (!sentence.text.includes('|')) return classify(sentence, around)
  const line = restOfLine(source, at)
  if (line === undefined) return undefined
  const underline = underlineAt(source, at + line.length, around.margin, isDelimiterRow)
  if (underline === undefined) return undefined
  return underline === '' ? classify(sentence, around) : row(line, underline)
}

function readFenced(
  source: Source,
  at: number,
  around: Surroundings,
  fence: Fence,
): Content | undefined {
  if (fence.holdsProse && source.text[at] !== fence.marks[0]) return readText(source, at, around)
  const line = restOfLine(source, at)
  if (line === undefined) return undefined
  if (columnsOf(around.indent) < CODE_INDENT && closesFence(line, fence)) {
    return whole('fence-end', line)
  }
  return fence.holdsProse ? readText(source, at, around) : whole('code', line)
}

/** Reads what follows a line's margins. A line that cannot be a block is not waited for. */
export function readContent(source: Source, at: number, around: Surroundings): Content | undefined {
  if (around.fence) return readFenced(source, at, around, around.fence)
  const frontMatter = around.isFirst && source.version > 1 ? readFrontMatter(source, at) : ''
  if (frontMatter === undefined) return undefined
  if (frontMatter !== '') return whole('front-matter', frontMatter)
  const { text } = source
  const inTable = around.above === 'header' || around.above === 'row'
  const isIndented = around.indent !== '' && columnsOf(around.indent) >= CODE_INDENT
  const opener = text[at] === '#' ? matchAt(HEADING, text, at) : ''
  const mayBeBlock =
    opener !== '' || matchesAt(/\||```|~~~/y, text, at) || matchesAt(RULE, text, at)
  if (!inTable && !isIndented && !mayBeBlock) return readText(source, at, around)

  const line = restOfLine(source, at)
  if (line === undefined) return undefined
  if (opener !== '') return heading(line, opener)
  if (matchesAt(RULE, text, at)) return whole('rule', line)
  if (!isIndented && openingFence(line)) return whole('fence', line)
  if (inTable && line.includes('|')) return row(line, '')
  if (isIndented && around.above !== 'text' && looksLikeCode(line)) return whole('code', line)
  if (line[0] !== '|') return readText(source, at, around)
  const underline = underlineAt(source, at + line.length, around.margin, isDelimiterRow)
  return underline === undefined ? undefined : row(line, underline)
}
