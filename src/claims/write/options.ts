import type { RulesVersion } from '../claim.ts'

/** What stands before and after a doubtful claim that is shown all the same. */
export interface Mark {
  open: string
  close: string
}

/** The only words that a writer adds. */
export interface Signs {
  /** Stands where text went. */
  marker: string
  /** The closing line that says that text went. */
  note: string
  mark: Mark
}

export interface WriteOptions {
  /** The default is the newest. */
  version?: RulesVersion
  /** Whether code goes along with the claim that introduces it. */
  tiesCode?: boolean
  /** What a reader sees of a claim that is not kept. The default is `silent`. */
  cuts?: 'silent' | 'marked' | 'noted' | 'flagged'
  /** Given the start of the answer, so that the signs can be in its language. */
  chooseSigns?(opening: string): Signs
  /** What every mark that may be chosen opens and closes with. The answer may not use these. */
  reserved?: Mark
}

export const BRACKETS_OF_MARK: Mark = { open: '⟦', close: '⟧' }

/** For a writer that is given none. */
export const WORDLESS_SIGNS: Signs = { marker: '[…]', note: '[…]', mark: BRACKETS_OF_MARK }

/** How much of an answer's start `chooseSigns` is given. */
export const OPENING_LENGTH = 1000
