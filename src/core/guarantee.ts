import { z } from 'zod'

/** What a method promises, before anything is said of the labels. */
export const termsSchema = z.object({
  method: z.string(),
  /** The level that really holds: the chance of success, or one less the bound on a mean loss. */
  level: z.number(),
  maxFalse: z.int().nonnegative(),
  /** What the promise is averaged over: all traffic, each group, a conversation, and so on. */
  scope: z.enum(['marginal', 'group', 'cluster', 'conversation', 'long-run']),
  /** For a conversation: how many turns the promise reaches, and how many of them may break it. */
  turns: z.int().optional(),
  maxBadTurns: z.int().optional(),
  /** Present when the promise holds for this very calibration, with this confidence. Without it,
   * the promise holds in expectation over the sets that could have been drawn to calibrate. */
  confidence: z.number().optional(),
  /** Present when the promise bounds the mean of this loss by `1 - level`. */
  loss: z.string().optional(),
  /** How far `level` lies under the level that was aimed at. */
  slack: z.number().optional(),
  /** False when no finite-sample theorem backs the promise. */
  proven: z.boolean(),
  /** What must hold besides traffic being like the examples. One sentence each. */
  assumptions: z.array(z.string()).optional(),
  /** The promise in plain words. */
  statement: z.string(),
})

export const guaranteeSchema = termsSchema.extend({
  labelledBy: z.enum(['people', 'model', 'mixed']),
})

export type Terms = z.output<typeof termsSchema>
export type Guarantee = z.output<typeof guaranteeSchema>
export type LabelSource = Guarantee['labelledBy']

export function labelSourceAmong(answers: number, byModel: number): LabelSource {
  if (byModel === 0) return 'people'
  return byModel === answers ? 'model' : 'mixed'
}

const LABEL_CAVEATS: Record<LabelSource, string[]> = {
  people: [],
  model: ['A model gave the labels, so "false" means what that model would call false.'],
  mixed: ['A model gave some of the labels, so "false" partly means what it would call false.'],
}

/** Completes a method's terms, so that the statement alone tells the whole promise. */
export function stateGuarantee(
  terms: Terms,
  labelledBy: LabelSource,
  moreAssumptions: readonly string[] = [],
): Guarantee {
  const assumptions = [...new Set([...(terms.assumptions ?? []), ...moreAssumptions])]
  const caveat = terms.proven ? [] : ['No theorem backs this at a finite number of examples.']
  const sentences = [terms.statement, ...caveat, ...assumptions, ...LABEL_CAVEATS[labelledBy]]
  return {
    ...terms,
    ...(assumptions.length > 0 && { assumptions }),
    labelledBy,
    statement: sentences.join(' '),
  }
}

/** A guarantee that is already stated, with one more thing that it rests on. */
export function assuming(guarantee: Guarantee, assumption: string): Guarantee {
  return {
    ...guarantee,
    assumptions: [...(guarantee.assumptions ?? []), assumption],
    statement: `${guarantee.statement} ${assumption}`,
  }
}

/** Rounds down, so that the words never promise more than the number. */
export function percent(level: number): string {
  return `${Math.floor(level * 10_000 + 1e-6) / 100}%`
}

/** What a promise over all traffic is averaged over, in a sentence to follow it. */
const ON_AVERAGE =
  "This is an average over answers like the calibration's examples, and over the draw of those examples."

function withConfidence(delta: number): string {
  return `This is an average over answers like the calibration's examples, and holds for this very calibration with ${percent(1 - delta)} confidence.`
}

/** The terms of a proven promise over all traffic. `promise` has no full stop. */
export function marginalTerms(
  method: string,
  promise: string,
  { level, maxFalse, delta }: { level: number; maxFalse: number; delta?: number },
): Terms {
  return {
    method,
    level,
    maxFalse,
    scope: 'marginal',
    ...(delta !== undefined && { confidence: 1 - delta }),
    proven: true,
    statement: `${promise}. ${delta === undefined ? ON_AVERAGE : withConfidence(delta)}`,
  }
}

/** "With probability 90%, no false claim remains", without a full stop. */
export function chanceOfSuccess(level: number, maxFalse: number): string {
  const outcome =
    maxFalse === 0
      ? 'no false claim remains'
      : `at most ${maxFalse} false ${maxFalse === 1 ? 'claim remains' : 'claims remain'}`
  return `With probability ${percent(level)}, ${outcome}`
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}
