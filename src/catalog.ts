import { chat } from './protocols/chat/protocol.ts'
import { messages } from './protocols/messages/protocol.ts'
import { responses } from './protocols/responses/protocol.ts'
// The built-in parts. A new splitter, scorer, method, combiner or annotator is its own files, and one line here.

import * as z from 'zod'
import type { Catalog } from './core/catalog.ts'
import { commonOptions, createCombineOption } from './core/options.ts'
import { verdictSchema } from './core/verdict.ts'
import { errorTypes } from './methods/annotators/error-types.ts'
import { quality } from './methods/annotators/quality.ts'
import { adaptive } from './methods/conformal/adaptive.ts'
import { conditional } from './methods/conformal/conditional.ts'
import { full } from './methods/conformal/full.ts'
import { split } from './methods/conformal/split.ts'
import { attention } from './methods/dependent/attention.ts'
import {
  clustered,
  doubleConformal,
  pooledCdf,
  repeatedSubsample,
  subsample,
} from './methods/dependent/clusters.ts'
import { federated } from './methods/dependent/federated.ts'
import { janet } from './methods/dependent/janet.ts'
import { local } from './methods/dependent/local.ts'
import { turnBudget } from './methods/dependent/turn-budget.ts'
import { gp, uncertainty } from './methods/gaussian-process.ts'
import { crc } from './methods/risk/crc.ts'
import { gespi } from './methods/risk/gespi.ts'
import { ppi } from './methods/risk/ppi.ts'
import { rcps } from './methods/risk/rcps.ts'
import { spi } from './methods/risk/spi.ts'
import { atomicSplitters } from './scorers/atomic.ts'
import { consistency } from './scorers/consistency.ts'
import { entailment } from './scorers/entailment.ts'
import { findEvidence } from './scorers/evidence.ts'
import { frequency } from './scorers/frequency.ts'
import { given } from './scorers/given.ts'
import { grounding } from './scorers/grounding/scorer.ts'
import { grounding1 } from './scorers/grounding/version-1.ts'
import { createEmbedder } from './scorers/judge/embed.ts'
import { offlineResampler } from './scorers/judge/samples.ts'
import { meaning, namedMeaning } from './scorers/meaning/meaning.ts'
import { position } from './scorers/position.ts'
import { remote } from './scorers/remote.ts'
import { selfEvaluation } from './scorers/self-evaluation.ts'
import { givenSplitters, sentenceSplitters } from './scorers/splitters.ts'
import { tokenProbability } from './scorers/token-probability.ts'
import starter from './starters/grounding.json' with { type: 'json' }
import meaningStarter from './starters/meaning.json' with { type: 'json' }

/** The order matters: see `Catalog.methods`. */
const METHODS = [
  split,
  conditional,
  adaptive,
  crc,
  rcps,
  ppi,
  spi,
  gespi,
  clustered,
  subsample,
  repeatedSubsample,
  pooledCdf,
  doubleConformal,
  turnBudget,
  janet,
  federated,
  local,
  attention,
  full,
] as const

const COMBINERS = [gp] as const

const ANNOTATORS = [quality, errorTypes, uncertainty] as const

const SCORERS = [
  given,
  position,
  grounding1,
  grounding,
  meaning,
  namedMeaning,
  consistency,
  selfEvaluation,
  tokenProbability,
  frequency,
  entailment,
  remote,
] as const

const SPLITTERS = [...sentenceSplitters, ...givenSplitters, ...atomicSplitters] as const

export type MethodName = (typeof METHODS)[number]['name']
export type ScorerName = (typeof SCORERS)[number]['name']
export type SplitterName = (typeof SPLITTERS)[number]['name']

type Merged<Rows, Key extends string> = Rows extends readonly [
  Record<Key, infer First>,
  ...infer Rest,
]
  ? First & Merged<Rest, Key>
  : unknown

/** The shapes that all these rows have under one key, as one shape. */
function merge<Key extends string, Rows extends readonly Record<Key, object>[]>(
  rows: Rows,
  key: Key,
): Merged<Rows, Key> {
  return Object.assign({}, ...rows.map((row) => row[key]))
}

/** The one schema behind the library's options, the admin API's and the command line's flags. */
export const fitOptionsSchema = z.strictObject({
  ...commonOptions,
  /** How the scorers' signals become one score. `mean` learns nothing, so every example calibrates. */
  combine: createCombineOption(COMBINERS.map(({ name }) => name)),
  ...merge(METHODS, 'options'),
  ...merge(ANNOTATORS, 'options'),
})

/** A verdict, with all that an annotator may add to it. */
export const annotatedVerdictSchema = verdictSchema.extend({
  ...merge(ANNOTATORS, 'verdictFields'),
  /** Every claim with its score, the removed ones too: do not show these to your users. */
  claims: z.array(verdictSchema.shape.claims.element.extend(merge(ANNOTATORS, 'claimFields'))),
})

/** What happened to one answer. */
export type AnnotatedVerdict = z.output<typeof annotatedVerdictSchema>

export const catalog: Catalog = {
  splitters: SPLITTERS,
  scorers: SCORERS,
  methods: METHODS,
  combiners: COMBINERS,
  annotators: ANNOTATORS,
  starters: { starter, 'starter:meaning': meaningStarter },
  options: fitOptionsSchema,
  findEvidence,
  createEmbedder,
  createResampler: offlineResampler,
}

/** The APIs that the proxy and the middleware filter. The first is the middleware's default. */
export const PROTOCOLS = [chat, responses, messages] as const
