import * as z from 'zod'
import type { Claim } from '../claims/claim.ts'
import type { RemoteService, Resources } from '../core/resources.ts'
import type { AnswerSources, Definition, Run, Scorer, Signals } from '../core/scorer.ts'
import { InputError, parseInput, ScorerError } from '../errors.ts'
import { payOnce } from './cache.ts'
import { CallError, type Caller, createCaller, readRetryAfter } from './judge/calls.ts'
import { jsonHeaders } from './judge/endpoint.ts'
import { addEstimate } from './judge/estimate.ts'
import { inPieces } from './judge/pieces.ts'
import { type RemoteSettings, remoteSettingsSchema } from './judge/settings.ts'

const SERVICE = 'The scoring service'

const replySchema = z.object({ scores: z.array(z.number()), model: z.string().nullish() })

const callers = new WeakMap<RemoteService, Caller>()

async function post(settings: RemoteSettings, body: object, signal: AbortSignal): Promise<unknown> {
  const { url, key, fetch: send = fetch } = settings
  const broken = (): never => {
    throw new CallError(
      `${SERVICE} could not be reached, or sent no whole JSON. Check CLAIMGATE_REMOTE_URL.`,
    )
  }
  const request = { method: 'POST', headers: jsonHeaders(key), body: JSON.stringify(body), signal }
  const response = await send(url, { ...request, redirect: 'manual' }).catch(broken)
  if (response.ok) return response.json().catch(broken)
  await response.body?.cancel().catch(broken)
  const { status, headers } = response
  throw new CallError(`${SERVICE} answered with status ${status}. Its own log should say why.`, {
    status,
    retryAfter: readRetryAfter(headers),
  })
}

function readScores(reply: unknown, count: number, model: string | undefined): number[] {
  const { data } = replySchema.safeParse(reply)
  if (data?.scores.length !== count) {
    throw new ScorerError(
      `${SERVICE} must reply {"scores": [...]}, with one number for each claim.`,
    )
  }
  if (model !== undefined && data.model && data.model !== model) {
    throw new ScorerError(
      `${SERVICE} runs another model than "${model}". Restore it, or change ` +
        'CLAIMGATE_REMOTE_MODEL and fit again.',
    )
  }
  return data.scores
}

interface Connection {
  settings: RemoteSettings
  /** Posts with a timeout and retries, under one bound for all who use the service. */
  ask(body: object, run: Run): Promise<unknown>
}

export function connectService(service: RemoteService): Connection {
  const settings = parseInput(remoteSettingsSchema, service, SERVICE)
  const call = callers.get(service) ?? createCaller(SERVICE, settings)
  callers.set(service, call)
  return { settings, ask: (body, run) => call((signal) => post(settings, body, signal), run) }
}

/** Asks a service, which by its contract scores each claim on its own. So it can stream. */
export function createRemote({ remote, cache }: Resources): Scorer {
  if (remote === undefined) {
    throw new InputError(
      '"remote" needs a scoring service. Set CLAIMGATE_REMOTE_URL, or pass the option remote.',
    )
  }
  const { settings, ask } = connectService(remote)
  const { model, pieceSize, url } = settings
  const fingerprint = { name: 'remote', version: 1, remoteModel: model ?? 'unnamed' }

  function scorePiece(
    claims: string[],
    { prompt, context }: AnswerSources,
    run: Run,
  ): Promise<number[]> {
    const body = { model, prompt, context, claims }
    const pretend = (): number[] => {
      const scores = claims.map(() => 0)
      addEstimate(run, body, { scores })
      return scores
    }
    return payOnce(cache, {
      source: body,
      identity: [fingerprint, model ?? url, claims],
      buy: async () => readScores(await ask(body, run), claims.length, model),
      pretend: run.dry ? pretend : undefined,
    })
  }

  async function score(
    claims: readonly Claim[],
    source: AnswerSources,
    whole: Run,
  ): Promise<Signals> {
    const texts = claims.map(({ text }) => text)
    const scores = await inPieces(texts, pieceSize, whole, (piece, _start, run) =>
      scorePiece(piece, source, run),
    )
    return scores.map((value) => [value])
  }

  return {
    fingerprint,
    signals: ['remote'],
    fallible: true,
    score,
    open: (source, run) => (claims) => score(claims, source, run),
  }
}

export const remote: Definition<Scorer, 'remote'> = {
  name: 'remote',
  version: 1,
  uses: {},
  cost: 'network',
  create: createRemote,
}
