// POST /v1/score lends a policy's `meaning` model to hosts that cannot run one.

import type { Handler } from 'hono'
import * as z from 'zod'
import { DEFAULT_LIMITS } from '../core/limits.ts'
import type { Resources } from '../core/resources.ts'
import { noUsage, type Run } from '../core/scorer.ts'
import { parseInput, ScorerError, UnavailableError } from '../errors.ts'
import { parseJson } from '../protocols/json.ts'
import { createMeaning, type MeaningScorer } from '../scorers/meaning/meaning.ts'
import { identitySchema } from '../scorers/meaning/model.ts'
import { readingReplySchema } from '../scorers/meaning/remote-model.ts'
import type { GatewayEnv } from './context.ts'
import { notSetUp } from './policies/served.ts'
import type { ProxyParts } from './proxy/handlers.ts'
import { readRequestBody } from './request-body.ts'
import { identify } from './telemetry/requests.ts'

const LONGEST_TEXT = 4000

const claimsSchema = z.object({
  prompt: z.string().default(''),
  context: z.string().default(''),
  claims: z.array(z.string()).max(DEFAULT_LIMITS.claims),
})
const text = z.string().max(LONGEST_TEXT)
const pairSchema = z.object({ pair: z.tuple([text, text]) })

/** The `remote` scorer sends claims. `meaning` on Workers chooses the evidence, and sends pairs. */
export const scoreRequestSchema = z.union([claimsSchema, pairSchema])
export const scoreReplySchema = z.union([
  z.object({ scores: z.array(z.number()), model: z.string() }),
  readingReplySchema,
])

async function answer(
  scorer: MeaningScorer,
  body: unknown,
  run: Run,
): Promise<z.output<typeof scoreReplySchema>> {
  const identity = identitySchema.parse(scorer.fingerprint)
  if (typeof body === 'object' && body !== null && 'pair' in body) {
    const { pair } = parseInput(pairSchema, body, 'The request')
    return { identity, reading: await scorer.readPair(pair, run) }
  }
  const { claims, ...source } = parseInput(claimsSchema, body, 'The request')
  const scores: number[] = []
  // Each alone, as `remote` requires: it cuts an answer's claims into pieces wherever it likes.
  for (const text of claims) {
    const [[support]] = await scorer.score([{ text }], { ...source, response: text }, run)
    scores.push(support)
  }
  const { evidence } = scorer.fingerprint
  return {
    scores,
    model: `meaning-${identity.weights.slice(0, 12)}-${identity.precision}-${evidence}`,
  }
}

export function scoreClaims(
  { settings, policyOf, hold }: ProxyParts,
  resources: Resources,
): Handler<GatewayEnv> {
  const { requestBytes, depth } = settings.limits

  return async (c): Promise<Response> => {
    const policy = await policyOf(c)
    if (!policy.gate) throw policy.refusal
    const stored = policy.gate.calibration.scorers.find(({ name }) => /^meaning(?::|$)/.test(name))
    if (!stored) {
      throw notSetUp(
        'calibration_not_servable',
        `The policy "${policy.name}" has no model to score with. Fit it with "--scorers grounding,meaning".`,
      )
    }
    // It shares the process that the policy's gate started.
    const scorer = createMeaning(resources, stored.name.replace(/^meaning:?/, ''), stored)
    const release = hold(policy)
    try {
      const body = parseJson(await readRequestBody(c.req, requestBytes), depth, 'The request')
      await scorer.ready()
      const reply = await answer(scorer, body, { signal: c.req.raw.signal, usage: noUsage() })
      const headers = identify(c, { 'content-type': 'application/json' })
      return new Response(JSON.stringify(reply), { headers })
    } catch (error) {
      throw error instanceof ScorerError ? new UnavailableError(error.message) : error
    } finally {
      await scorer.close()
      release()
    }
  }
}
