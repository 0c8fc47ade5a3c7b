import type { RulesVersion } from '../claim.ts'

/** A block quote or a list item. The lines inside it share the one object. */
export interface Container {
  kind: 'quote' | 'bullet' | 'number'
  /** As first written, with the spaces on both sides. */
  marker: string
  /** The indentation, in columns, of the item's text. */
  width: number
  /** The least indentation that stays inside the item. Models often give less than `width`. */
  reach: number
}

/** What stands before a line's content: `gap`, `margins`, `indent` and `opener`, in that order. */
export interface Line {
  /** From the end of the last content to the start of this line. */
  gap: string
  start: number
  containers: readonly Container[]
  /** How many of the containers began on an earlier line. */
  inherited: number
  /** The text that each container takes up on this line. */
  margins: readonly string[]
  indent: string
  /** Such as `## `, `[x] ` or a row's first pipe. */
  opener: string
  /** Shared by the lines of one paragraph, table or code block. */
  block: number
}

export type PieceKind =
  | 'text'
  | 'heading'
  | 'header'
  | 'row'
  | 'fence'
  | 'code'
  | 'fence-end'
  | 'rule'
  | 'markup'
  | 'front-matter'

/** A sentence, or the whole content of a line that is not split. Pieces cover all of the text. */
export interface Piece {
  kind: PieceKind
  line: Line
  /** The white space after the piece before it on the same line. */
  space: string
  start: number
  text: string
  /** Such as a row's last pipe, or a heading's closing hashes. */
  closer: string
  /** The next line, with the break before it, if it underlines a heading or a header row. */
  underline: string
  startsLine: boolean
  endsLine: boolean
  isClaim: boolean
  /** A heading's level, and otherwise 0. */
  level: number
}

/** The text at hand. Until it is `complete`, a reader that runs out of it returns undefined. */
export interface Source {
  text: string
  complete: boolean
  version: RulesVersion
}

/** What a sticky pattern matches at `at`, or ''. */
export function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : ''
}

export function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at
  return pattern.test(text)
}

const REST_OF_LINE = /[^\r\n]*/y

/** The rest of the line without its trailing white space, once all of it has arrived. */
export function restOfLine({ text, complete }: Source, at: number): string | undefined {
  const rest = matchAt(REST_OF_LINE, text, at)
  return complete || at + rest.length < text.length ? rest.trimEnd() : undefined
}

/** How firmly a gap parts two lines. */
export const Parting = { line: 0, quotedBlank: 1, blank: 2 } as const

const BLANK_LINE = /(?:\n|\r(?!\n))[^\S\r\n]*[\r\n]/

export function partingOf(gap: string): number {
  if (gap.length < 2) return Parting.line
  if (gap === '\n\n' || BLANK_LINE.test(gap)) return Parting.blank
  return gap.includes('>') ? Parting.quotedBlank : Parting.line
}
