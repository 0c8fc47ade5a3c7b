// The `meaning` scorer: an entailment model reads each claim beside the passages that bear on it.

import * as z from 'zod'
import type { Claim } from '../../claims/claim.ts'
import type { Resources } from '../../core/resources.ts'
import type {
  AnswerSources,
  Definition,
  Fingerprint,
  Run,
  Scorer,
  Signals,
} from '../../core/scorer.ts'
import { FingerprintError, InputError, parseInput, ScorerError } from '../../errors.ts'
import { createChecker, DIRECTIONS, EVIDENCE, SIGNALS } from './checks.ts'
import { canStartProcesses, openLocalModel } from './local-model.ts'
import {
  DEFAULT_MODEL,
  identitySchema,
  type Model,
  type ModelIdentity,
  type ModelRequest,
  type Pair,
  precisionSchema,
  type Reading,
} from './model.ts'
import { createReader, type Read } from './readings.ts'
import { openRemoteModel } from './remote-model.ts'

export interface MeaningScorer extends Scorer {
  /** Reads a pair that was chosen elsewhere, for a host that cannot run the model. */
  readPair(pair: Pair, run: Run): Promise<Reading>
  ready(): Promise<void>
  close(): Promise<void>
}

const optionsSchema = z.strictObject({
  precision: precisionSchema.default('int8'),
  threads: z.int().positive().optional(),
  queue: z.int().positive().default(100),
})

/** The answers that are being read, or wait to be, in this whole thread. */
let queued = 0

async function whileQueued<Result>(limit: number, work: () => Promise<Result>): Promise<Result> {
  if (queued >= limit) {
    throw new ScorerError(
      `The model is busy: ${limit} answers are waiting for it. Send fewer at once, add gateways, or raise CLAIMGATE_MODEL_QUEUE.`,
    )
  }
  queued++
  return work().finally(() => queued--)
}

/** A calibration says which files it was fitted with. Otherwise only the default's are known yet. */
function findIdentity(
  source: string,
  precision: ModelRequest['precision'],
  stored?: Fingerprint,
): ModelIdentity | undefined {
  if (!stored)
    return source === DEFAULT_MODEL.source ? { ...DEFAULT_MODEL.identity, precision } : undefined
  const identity = identitySchema.safeParse(stored).data
  if (identity) return identity
  throw new FingerprintError(
    `The weights of "${stored.name}" were not known when this was planned. Plan again with plain "meaning", whose weights are fixed.`,
  )
}

function checkIdentity(source: string, expected: ModelIdentity, found: ModelIdentity): void {
  const changed = (['weights', 'files', 'precision'] as const).find(
    (part) => expected[part] !== found[part],
  )
  if (!changed) return
  throw new FingerprintError(
    `${source} is not the model that was expected: the ${changed} should be "${expected[changed]}", ` +
      `not "${found[changed]}". Restore it, or fit again.`,
  )
}

export function createMeaning(
  resources: Resources,
  argument = '',
  stored?: Fingerprint,
): MeaningScorer {
  const { queue, threads, ...options } = parseInput(
    optionsSchema,
    resources.meaning ?? {},
    'The option meaning',
  )
  const name = argument ? `meaning:${argument}` : 'meaning'
  const source = argument || DEFAULT_MODEL.source
  const expected = findIdentity(source, options.precision, stored)
  const precision = precisionSchema.safeParse(expected?.precision).data ?? options.precision
  const fingerprint: Fingerprint = { name, version: 1, model: source, evidence: EVIDENCE }
  let model: Model | undefined

  function adopt({ revision, ...identity }: ModelIdentity): void {
    Object.assign(fingerprint, revision && { revision }, identity)
  }
  if (expected) adopt(expected)

  async function openModel(): Promise<Model> {
    if (canStartProcesses())
      return openLocalModel({ source, revision: expected?.revision, precision, threads })
    if (resources.remote && expected) return openRemoteModel(resources.remote, expected)
    throw new InputError(
      `"${name}" runs its model on Node only. Serve this calibration there too, and set CLAIMGATE_REMOTE_URL here to that gateway's /v1/score.`,
    )
  }

  function openReader(answer: AnswerSources, run: Run): Read {
    if (!model) throw new ScorerError(`The model of "${name}" is not loaded.`)
    if (run.dry) return async () => ({ support: 0, contradiction: 0 })
    return createReader(model, resources.cache, answer, run)
  }

  function open(answer: AnswerSources, run: Run): (claims: readonly Claim[]) => Promise<Signals> {
    const check = createChecker(answer, openReader(answer, run))
    return (claims) => whileQueued(queue, () => check(claims.map(({ text }) => text)))
  }

  return {
    fingerprint,
    signals: SIGNALS,
    directions: DIRECTIONS,
    // No threshold is prepared for doing without it: under load, contradictions would get through.
    fallible: false,
    score: async (claims, answer, run) => open(answer, run)(claims),
    open,
    readPair: (pair, run) =>
      whileQueued(queue, async () => openReader({ prompt: '', context: '' }, run)(pair)),
    async ready() {
      const opened = await openModel()
      try {
        if (expected) checkIdentity(source, expected, opened.identity)
      } catch (error) {
        await opened.close()
        throw error
      }
      if (!expected) adopt(opened.identity)
      model = opened
    },
    async close() {
      const closing = model
      model = undefined
      await closing?.close()
    },
  }
}

export const meaning: Definition<Scorer, 'meaning'> = {
  name: 'meaning',
  version: 1,
  uses: { sources: true },
  cost: 'model',
  create: createMeaning,
}

/** `meaning:REPO` or `meaning:FOLDER`. */
export const namedMeaning: Definition<Scorer, 'meaning:NAME'> = { ...meaning, name: 'meaning:NAME' }
