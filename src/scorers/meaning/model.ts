// What the scorer asks of an entailment model, whether it runs on this machine or on another.

import * as z from 'zod'
import type { Run } from '../../core/scorer.ts'

export type Pair = [evidence: string, statement: string]

const probability = z.number().min(0).max(1)

/** The model's probabilities that the evidence bears the statement out, and that it denies it. */
export const readingSchema = z.object({ support: probability, contradiction: probability })
export type Reading = z.output<typeof readingSchema>

export const precisionSchema = z.enum(['int8', 'float32'])
export type Precision = z.output<typeof precisionSchema>

/** Everything about a model that decides its readings. It is part of the scorer's fingerprint. */
export const identitySchema = z.object({
  /** The commit that it was downloaded from. A folder has none. */
  revision: z.string().optional(),
  /** The SHA-256 of its weights. */
  weights: z.string(),
  /** A hash of its other files: the configuration and the tokenizer. */
  files: z.string(),
  /** An ONNX file runs at whatever precision it was `stored` in. */
  precision: z.enum([...precisionSchema.options, 'stored']),
})
export type ModelIdentity = z.output<typeof identitySchema>

export interface ModelRequest {
  /** A folder, or a repository as `OWNER/NAME` or `OWNER/NAME@REVISION`. */
  source: string
  revision?: string
  precision: Precision
  threads?: number
  /** Use only what is in the cache. */
  isOffline?: boolean
}

export interface Model {
  identity: ModelIdentity
  /** One pair at a time, so that no reading depends on another, and answers take turns. */
  read(pair: Pair, run: Run): Promise<Reading>
  close(): Promise<void>
}

export const DEFAULT_MODEL = {
  source: 'MoritzLaurer/DeBERTa-v3-base-mnli-fever-anli',
  identity: {
    revision: '6f5cf0a2b59cabb106aca4c287eed12e357e90eb',
    weights: '06d6fd89edd4f97816831626daafbdb0b029cf63bae8edc0bccab1d64e2e7707',
    files: 'f23aaa42a897a590',
  },
}
