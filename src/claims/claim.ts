/** Start and end in UTF-16 units. The end is exclusive. */
export type Span = [start: number, end: number]

/** Which rules split and render a text. A calibration's splitter fixes it. */
export type RulesVersion = (typeof RULES_VERSIONS)[number]

export const RULES_VERSIONS = [1, 2] as const
export const NEWEST_RULES: RulesVersion = 2

/** A checkable piece of an answer. Atomic claims share the span of their sentence. */
export interface Claim {
  text: string
  /** Absent only from given claims that came without one. */
  span?: Span
  /** Scores that came with the input, for the `given:` scorers. */
  scores?: Record<string, number>
}

/** A part of an answer that no claim covers, and so no guarantee. */
export interface Unchecked {
  /** Such as `code`, `front-matter`, `unclaimed`, `tool-call` or `reasoning`. */
  kind: string
  span?: Span
}

export interface Split {
  claims: Claim[]
  unchecked: Unchecked[]
}

/** `span` of the original text gave way to `text`, which is empty for a plain removal. */
export interface Edit {
  span: Span
  text: string
}

export interface Rendering {
  text: string
  /** In order and disjoint. Applied to the original, they give `text`. */
  edits: Edit[]
  /** Indexes of kept claims that went all the same, such as a heading left over nothing. */
  orphans: number[]
  /** For a document that is written back in another format: each marker and the text it stands for, */
  markers?: Edit[]
  /** the spans that were marked as doubtful, */
  flagged?: Span[]
  /** and the closing note. */
  note?: string
}

export function overlaps(first: Span, second: Span): boolean {
  return first[0] < second[1] && second[0] < first[1]
}
