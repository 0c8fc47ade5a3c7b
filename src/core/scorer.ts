import type { Claim, Split } from '../claims/claim.ts'
import type { Source } from '../scorers/cache.ts'

/** What is known of an answer before it is split. Absent text is the empty string. */
export interface AnswerText {
  prompt: string
  context: string
  response: string
  /** Other answers to the same request. */
  samples?: readonly string[]
  /** The input's own claims, for the `given` splitter. */
  claims?: readonly Claim[]
}

/** What the judge spent on one answer. Whatever calls the judge adds to it. */
export interface JudgeUsage {
  calls: number
  promptTokens: number
  completionTokens: number
  milliseconds: number
}

/** What belongs to one pass over one answer. */
export interface Run {
  signal?: AbortSignal
  usage: JudgeUsage
  /** Gives other answers to the same request, for an answer that has no `samples`. */
  resample?: () => Promise<readonly string[]>
  /** Make no call, and add an estimate to `usage`. The scores that come back mean nothing. */
  dry?: boolean
}

/**
 * Everything that decides what a splitter or scorer returns. A calibration stores it, and is
 * refused when it differs. Further fields name such things as a prompt's hash or the judge model.
 */
export interface Fingerprint {
  name: string
  version: number
  [part: string]: string | number
}

export interface Splitter {
  fingerprint: Fingerprint
  split(answer: AnswerText, run: Run): Split | Promise<Split>
}

/** One row for each claim, and in it one finite number for each of the scorer's `signals`. */
export type Signals = number[][]

export interface Scorer {
  fingerprint: Fingerprint
  /** The first is the scorer's own score, higher meaning more likely true. The rest help to learn. */
  signals: readonly string[]
  /** Whether it can be absent for an answer, so that a fit prepares to filter without it. */
  fallible: boolean
  /** Set when it compares with other answers: how many it wants. */
  samples?: number
  /** Throws a `ScorerError` rather than guess. */
  score(claims: readonly Claim[], answer: AnswerText, run: Run): Signals | Promise<Signals>
  /**
   * Present when a claim's signals need no later text. The function returned takes an answer's
   * claims in order, a few at a time, and gives exactly the rows that `score` would.
   */
  open?(
    source: Omit<AnswerText, 'response' | 'claims'>,
    run: Run,
  ): (claims: readonly Claim[]) => Signals | Promise<Signals>
}

export function noUsage(): JudgeUsage {
  return { calls: 0, promptTokens: 0, completionTokens: 0, milliseconds: 0 }
}

export interface Embedder {
  fingerprint: Fingerprint
  /**
   * One vector for each text, all of one length. They are cached only under the `source` that they
   * came from, so that they are deleted with its example.
   */
  embed(texts: readonly string[], run: Run, source?: Source): Promise<number[][]>
}
