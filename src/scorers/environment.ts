import * as z from 'zod'
import type { JudgeEndpoint, RemoteService, Resources } from '../core/resources.ts'
import { parseInput } from '../errors.ts'
import { formatSchema, serviceUrlSchema } from './judge/settings.ts'
import { precisionSchema } from './meaning/model.ts'

const whole = z.coerce.number('expected a whole number').int('expected a whole number')
const count = whole.positive()

const variablesSchema = z
  .object({
    CLAIMGATE_UPSTREAM_URL: serviceUrlSchema,
    CLAIMGATE_UPSTREAM_KEY: z.string(),
    CLAIMGATE_JUDGE_URL: serviceUrlSchema,
    CLAIMGATE_JUDGE_KEY: z.string(),
    CLAIMGATE_JUDGE_MODEL: z.string(),
    CLAIMGATE_JUDGE_EMBEDDING_MODEL: z.string(),
    CLAIMGATE_JUDGE_SAMPLE_MODEL: z.string(),
    CLAIMGATE_JUDGE_TEMPERATURE: z.union(
      [z.literal('none').transform(() => null), z.coerce.number().nonnegative()],
      'expected a number, or "none" to leave it out of requests',
    ),
    CLAIMGATE_JUDGE_MAX_TOKENS: count,
    CLAIMGATE_JUDGE_MAX_COMPLETION_TOKENS: count,
    CLAIMGATE_JUDGE_FORMAT: formatSchema,
    CLAIMGATE_JUDGE_TIMEOUT_MS: count,
    CLAIMGATE_JUDGE_RETRIES: whole.nonnegative(),
    CLAIMGATE_JUDGE_CONCURRENCY: count,
    CLAIMGATE_JUDGE_PIECE_SIZE: count,
    CLAIMGATE_JUDGE_SAMPLES: count,
    CLAIMGATE_REMOTE_URL: serviceUrlSchema,
    CLAIMGATE_REMOTE_KEY: z.string(),
    CLAIMGATE_REMOTE_MODEL: z.string(),
    CLAIMGATE_REMOTE_TIMEOUT_MS: count,
    CLAIMGATE_MODEL_PRECISION: precisionSchema,
    CLAIMGATE_MODEL_THREADS: count,
    CLAIMGATE_MODEL_QUEUE: count,
    CLAIMGATE_MAX_ANSWER_BYTES: count,
    CLAIMGATE_MAX_CLAIMS: count,
    CLAIMGATE_MAX_DEPTH: count,
  })
  .partial()

type Variables = z.output<typeof variablesSchema>

function judgeFrom(variables: Variables): JudgeEndpoint | undefined {
  const { CLAIMGATE_UPSTREAM_URL: upstream, CLAIMGATE_JUDGE_URL: url = upstream } = variables
  if (url === undefined) return undefined
  // The upstream's key goes to the upstream alone, never to a judge somewhere else.
  const isUpstream = upstream !== undefined && new URL(url).origin === new URL(upstream).origin
  return {
    url,
    key:
      variables.CLAIMGATE_JUDGE_KEY ?? (isUpstream ? variables.CLAIMGATE_UPSTREAM_KEY : undefined),
    model: variables.CLAIMGATE_JUDGE_MODEL,
    embeddingModel: variables.CLAIMGATE_JUDGE_EMBEDDING_MODEL,
    sampleModel: variables.CLAIMGATE_JUDGE_SAMPLE_MODEL,
    temperature: variables.CLAIMGATE_JUDGE_TEMPERATURE,
    maxTokens: variables.CLAIMGATE_JUDGE_MAX_TOKENS,
    maxCompletionTokens: variables.CLAIMGATE_JUDGE_MAX_COMPLETION_TOKENS,
    format: variables.CLAIMGATE_JUDGE_FORMAT,
    timeoutMs: variables.CLAIMGATE_JUDGE_TIMEOUT_MS,
    retries: variables.CLAIMGATE_JUDGE_RETRIES,
    concurrency: variables.CLAIMGATE_JUDGE_CONCURRENCY,
    pieceSize: variables.CLAIMGATE_JUDGE_PIECE_SIZE,
    samples: variables.CLAIMGATE_JUDGE_SAMPLES,
  }
}

function remoteFrom(variables: Variables): RemoteService | undefined {
  if (variables.CLAIMGATE_REMOTE_URL === undefined) return undefined
  return {
    url: variables.CLAIMGATE_REMOTE_URL,
    key: variables.CLAIMGATE_REMOTE_KEY,
    model: variables.CLAIMGATE_REMOTE_MODEL,
    timeoutMs: variables.CLAIMGATE_REMOTE_TIMEOUT_MS,
  }
}

/** For hosts without files: CLAIMGATE_PROMPT_SELF_EVALUATION holds the prompt `self-evaluation`. */
function promptsFrom(entries: [string, unknown][]): Record<string, string> {
  const prompts = entries.flatMap(([variable, text]) => {
    const name = /^CLAIMGATE_PROMPT_(.+)$/.exec(variable)?.[1]
    return name ? [[name.toLowerCase().replaceAll('_', '-'), String(text)]] : []
  })
  return Object.fromEntries(prompts)
}

/** Reads `process.env` or a worker's bindings. An empty variable counts as unset. */
export function resourcesFromVariables(environment: object): Resources {
  const set = Object.entries(environment)
    .map(([name, value]): [string, unknown] => [
      name,
      typeof value === 'string' ? value.trim() : value,
    ])
    .filter(([, value]) => value !== '')
  const variables = parseInput(variablesSchema, Object.fromEntries(set), 'The environment')
  return {
    judge: judgeFrom(variables),
    remote: remoteFrom(variables),
    meaning: {
      precision: variables.CLAIMGATE_MODEL_PRECISION,
      threads: variables.CLAIMGATE_MODEL_THREADS,
      queue: variables.CLAIMGATE_MODEL_QUEUE,
    },
    prompts: promptsFrom(set),
    limits: {
      answerBytes: variables.CLAIMGATE_MAX_ANSWER_BYTES,
      claims: variables.CLAIMGATE_MAX_CLAIMS,
      depth: variables.CLAIMGATE_MAX_DEPTH,
    },
  }
}
