import type { Claim, RulesVersion, Split } from '../claims/claim.ts'
import type { ClaimStream } from '../claims/stream.ts'
import type { WriteOptions } from '../claims/write/options.ts'
import type { Resources } from './resources.ts'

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

/** The request that an answer was written for. */
export type AnswerSources = Pick<AnswerText, 'prompt' | 'context'>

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
  /** The answer is a section of a report, so its `turn` is no sign of a long chat. */
  isSection?: boolean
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
  /** The rules that it splits by. What is left of an answer is rendered by the same. */
  rules: RulesVersion
  split(answer: AnswerText, run: Run): Split | Promise<Split>
  /** Present when it can split a text as it arrives, into the claims that `split` would find. */
  open?(options?: WriteOptions): ClaimStream
}

/** One row for each claim, and in it one finite number for each of the scorer's `signals`. */
export type Signals = number[][]

/**
 * What a higher value of a signal says of a claim. A learned score never reads it the other way.
 * The last three run from 0 to 1, and decide from 0.5 on. `contradicts` puts the claim under all
 * others, and `confirms` over them. `clears` sets a contradiction aside, and leaves it to the weights.
 */
export const DIRECTIONS = [
  'unknown',
  'supports',
  'doubts',
  'contradicts',
  'confirms',
  'clears',
] as const

export type Direction = (typeof DIRECTIONS)[number]

export interface Scorer {
  fingerprint: Fingerprint
  /**
   * The first is the scorer's own score, higher meaning more likely true. The rest help to learn.
   * If it names none, its first row says how many there are.
   */
  signals: readonly string[]
  /** By the signal's name. The first signal always supports, and any other left out is `unknown`. */
  directions?: Readonly<Record<string, Direction>>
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
  /** Loads what it needs. It is called once, and awaited before the first `score`. */
  ready?(): void | Promise<void>
  close?(): void | Promise<void>
}

/** What a splitter or scorer says of itself, so that nothing else has to know it by name. */
export interface Traits {
  uses: {
    /** It compares claims with the prompt and the context. */
    sources?: boolean
    /** It reads the input's own claims, which a model's answer does not come with. */
    ownClaims?: boolean
    /** It needs the judge's token probabilities. */
    logprobs?: boolean
    /** It compares with other answers, which a judge draws if the input has none. */
    samples?: boolean
    /** It puts sentences into other words, which may be shown in their place. */
    rewrites?: boolean
  }
  /** What it waits on. A local `model` has its own process, so only `cpu` work gains from more threads. */
  cost: 'cpu' | 'network' | 'model'
}

/** One version of a splitter or scorer. It stays for as long as a calibration may name it. */
export interface Definition<Part, Name extends string = string> extends Traits {
  /** A name such as `given:NAME` stands for a family, and `create` is told what follows the colon. */
  name: Name
  version: number
  /** `stored` is the fingerprint that a calibration has for it, when one is being restored. */
  create(resources: Resources, argument: string, stored?: Fingerprint): Part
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
  embed(texts: readonly string[], run: Run, source?: AnswerSources): Promise<number[][]>
}
