/** Start and end in UTF-16 units. The end is exclusive. */
export type Span = [start: number, end: number]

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
  /** Such as `code`, `unclaimed`, `tool-call` or `reasoning`. */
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
}

export function overlaps(first: Span, second: Span): boolean {
  return first[0] < second[1] && second[0] < first[1]
}
