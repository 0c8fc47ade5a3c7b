import * as z from 'zod'

const BETWEEN = 'expected a number strictly between 0 and 1, such as 0.1'

export const probability = z.number(BETWEEN).gt(0, BETWEEN).lt(1, BETWEEN)

/** A list of names, which may also be written as one string with commas. */
export const names = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value),
  z.array(z.string().min(1)).min(1),
)

const COMBINES = ['auto', 'mean', 'logistic', 'boosted', 'bounded'] as const

type Combine<Name> = Name | (typeof COMBINES)[number]

/** The option `combine`, with the names of a catalogue's combiners among its choices. */
export function createCombineOption<Name extends string>(
  further: readonly Name[],
): z.ZodDefault<z.ZodType<Combine<Name>, Combine<Name>>> {
  const choices: z.ZodType<Combine<Name>, Combine<Name>> = z.enum([...COMBINES, ...further])
  return choices
    .default('auto' as z.util.NoUndefined<Combine<Name>>)
    .describe("How the scorers' signals become one score. Only mean learns nothing")
}

const combinerOptions = {
  /** How the scorers' signals become one score. `mean` learns nothing, so every example calibrates. */
  combine: createCombineOption<string>([]),
  /** `product` keeps slightly fewer claims, and leaves far fewer answers empty. */
  rule: z
    .enum(['threshold', 'product'])
    .default('threshold')
    .describe('product keeps slightly fewer claims, and leaves far fewer answers empty'),
  /** How far `combine: 'bounded'` may move a score. By default, a tenth of its range. */
  maxCorrection: z
    .number()
    .positive()
    .optional()
    .describe('How far --combine bounded may move a score (default: a tenth of its range)'),
}

/** Options that mean the same to every method. */
export const commonOptions = {
  method: z.string().optional().describe('How thresholds are fitted (default: split)'),
  /** The risk accepted. The default, 0.1, guarantees 90%. */
  alpha: probability.default(0.1).describe('The risk accepted: 0.1 guarantees 90%'),
  /** How many false claims an answer may keep and still count as a success. Default 0. */
  maxFalse: z.int().nonnegative().default(0).describe('False claims that an answer may keep'),
  splitter: z.string().optional().describe('sentences, atomic or given (default: from the data)'),
  scorers: names.optional().describe('Such as grounding or given:NAME (default: from the data)'),
  /** Fixes every random choice. Default 0. */
  seed: z.int().default(0).describe('Fixes every random choice'),
  /** Use only scores that need no later text, so that each sentence is sent as it passes. */
  streaming: z
    .boolean()
    .default(false)
    .describe('Keep to scores that need no later text, so that sentences are sent as they pass'),
  /** With `on` (the default), text that asserts nothing stays, and linked claims go together. */
  reading: z
    .enum(['on', 'off'])
    .default('on')
    .describe('Keep text that asserts nothing, and keep or remove linked claims together'),
  /** Which labels count as the truth: each claim's `label` (the default), or its `judge`. */
  labels: z
    .enum(['reference', 'judge'])
    .default('reference')
    .describe("Which labels count as the truth: each claim's `label`, or its `judge`"),
  /** A claim with no label counts as false (the default), or is ignored for a weaker guarantee. */
  unlabelled: z
    .enum(['false', 'ignore'])
    .default('false')
    .describe('An unlabelled claim counts as false, or is ignored for a weaker guarantee'),
  /** Leave out the examples on which `plan` compared the methods. */
  afterPlan: z
    .boolean()
    .default(false)
    .describe('Leave out the third of the examples on which `plan` compared the methods'),
  ...combinerOptions,
}

/** For a method that can guarantee with confidence. */
export const confidenceOptions = {
  /** Guarantee for this very calibration, with confidence 1 − `delta`, and not only on average. */
  delta: probability
    .optional()
    .describe('Guarantee with confidence 1 - delta for this very calibration'),
}

export type BaseOptions = Options<Record<never, never>>

/** The common options with a method's own, once parsed. */
export type Options<Own extends z.ZodRawShape> = z.output<
  z.ZodObject<typeof commonOptions & typeof confidenceOptions & Own>
>
