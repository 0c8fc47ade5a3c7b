import { z } from 'zod'
import { conformalOptions } from '../methods/conformal/options.ts'
import { dependentOptions } from '../methods/dependent/options.ts'
import { riskOptions } from '../methods/risk/options.ts'
import { lossOptions } from './loss.ts'

const BETWEEN = 'expected a number strictly between 0 and 1, such as 0.1'

export const probability = z.number(BETWEEN).gt(0, BETWEEN).lt(1, BETWEEN)

/** A list of names, which may also be written as one string with commas. */
export const names = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value),
  z.array(z.string().min(1)).min(1),
)

export const combinerOptions = {
  combine: z
    .enum(['auto', 'mean', 'logistic', 'boosted', 'bounded'])
    .default('auto')
    .describe("How the scorers' signals become one score. Only mean learns nothing"),
  rule: z
    .enum(['threshold', 'product'])
    .default('threshold')
    .describe('product keeps slightly fewer claims, and leaves far fewer answers empty'),
  maxCorrection: z
    .number()
    .positive()
    .optional()
    .describe('How far --combine bounded may move a score (default: a tenth of its range)'),
}

/** Options that mean the same to every method. */
export const commonOptions = {
  method: z.string().optional().describe('How thresholds are fitted (default: split)'),
  alpha: probability.default(0.1).describe('The risk accepted: 0.1 promises 90%'),
  maxFalse: z.int().nonnegative().default(0).describe('False claims that an answer may keep'),
  splitter: z.string().optional().describe('sentences, atomic or given (default: from the data)'),
  scorers: names.optional().describe('Such as grounding or given:NAME (default: from the data)'),
  seed: z.int().default(0).describe('Fixes every random choice'),
  streaming: z
    .boolean()
    .default(false)
    .describe('Keep to scores that need no later text, so that sentences are sent as they pass'),
  labels: z
    .enum(['reference', 'judge'])
    .default('reference')
    .describe("Which labels count as the truth: each claim's `label`, or its `judge`"),
  unlabelled: z
    .enum(['false', 'ignore'])
    .default('false')
    .describe('An unlabelled claim counts as false, or is ignored for a weaker promise'),
  afterPlan: z
    .boolean()
    .default(false)
    .describe('Leave out the third of the examples on which `plan` compared the methods'),
  ...combinerOptions,
}

/** The one schema behind the library's options, the admin API's and the command line's flags. */
export const fitOptionsSchema = z.strictObject({
  ...commonOptions,
  delta: probability
    .optional()
    .describe('Promise with confidence 1 - delta for this very calibration'),
  ...conformalOptions,
  ...lossOptions,
  ...riskOptions,
  ...dependentOptions,
})

export type FitOptions = z.output<typeof fitOptionsSchema>
export type FitOptionsInput = Omit<z.input<typeof fitOptionsSchema>, ListOption> & {
  [Name in ListOption]?: string | readonly string[]
}

type ListOption = 'scorers' | 'groups' | 'features' | 'clusters'

/** An option as the command line spells it, for messages. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`
}
