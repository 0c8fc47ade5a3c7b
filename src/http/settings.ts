import * as z from 'zod'
import { type PolicySettings, policySettingsSchema } from '../core/policy.ts'
import { parseInput } from '../errors.ts'
import { DEFAULT_LIMITS, type Limits } from '../protocols/limits.ts'
import { DEFAULT_MEMORY_MS } from '../protocols/memory.ts'
import { LOG_LEVELS, type LogLevel } from '../service/log.ts'

export interface UpstreamSettings {
  url: string
  /** The same, parsed. */
  base: URL
  key?: string
  timeoutMs: number
}

export interface GatewaySettings {
  /** Absent when only `/v1/filter` and the admin routes are wanted. */
  upstream?: UpstreamSettings
  /** Those that a policy may name, by the variable that holds the URL. */
  upstreams: ReadonlyMap<string, UpstreamSettings>
  /** Whether clients need a Claimgate key. Always true when the gateway holds an upstream's. */
  ownKeys: boolean
  adminToken?: string
  /** For a calibration served without a database, which otherwise holds them. */
  policy: PolicySettings
  limits: Limits
  /** The origins from which a browser may call /v1. */
  corsOrigins: string[]
  /** How long the sources of earlier turns are remembered. */
  memoryMs: number
  /** The most bytes of a set or a batch, which are streamed. */
  uploadBytes: number
  /** Where alarms are posted. With `secret`, each is signed. */
  webhook?: { url: string; secret?: string }
  logLevel: LogLevel
  /** How long a stopping server lets open requests finish. */
  shutdownMs: number
}

const count = z.coerce.number('expected a whole number').int('expected a whole number').positive()
/** Timers overflow past 2^31 ms, and then fire at once. */
const milliseconds = count.max(2 ** 30)
const token = z.string().regex(/^[!-~]+$/, 'expected a key with no spaces or accented letters')

/** A key hidden in the URL would be lent to every caller, since nothing would ask for theirs. */
function holdsKey(url: string): boolean {
  const { username, password, searchParams } = new URL(url)
  const isSecret = (name: string): boolean => /key|token|secret|passw|^(sig|code|auth)/i.test(name)
  return username + password !== '' || [...searchParams.keys()].some(isSecret)
}

const baseUrl = z
  .url({
    protocol: /^https?$/,
    error: 'expected a URL such as http://127.0.0.1:11434/v1',
    abort: true,
  })
  .refine((url) => !holdsKey(url), 'put the key in CLAIMGATE_UPSTREAM_KEY, not in the URL')
  .refine(
    (url) => !/\/(chat\/completions|responses|messages)\/?$/.test(new URL(url).pathname),
    'give the base URL, without /chat/completions, /responses or /messages',
  )

const origins = z
  .string()
  .transform((list) => list.split(/[\s,]+/).map((origin) => origin.replace(/\/$/, '')))
  .refine(
    (list) => list.every((origin) => /^(\*|[a-z-]+:\/\/[^/*]+)$/.test(origin)),
    'expected origins such as https://app.example.com, with commas between them',
  )

function jsonOrText(text: unknown): unknown {
  try {
    return JSON.parse(String(text))
  } catch {
    return text
  }
}

const variablesSchema = z.object({
  CLAIMGATE_UPSTREAM_URL: baseUrl.optional(),
  CLAIMGATE_UPSTREAM_KEY: token.optional(),
  // The openai client's own default: a long answer that is not streamed is silent until it ends.
  CLAIMGATE_UPSTREAM_TIMEOUT_MS: milliseconds.default(600_000),
  CLAIMGATE_REQUIRE_KEY: z.stringbool().default(false),
  CLAIMGATE_ADMIN_TOKEN: z.string().optional(),
  CLAIMGATE_POLICY_SETTINGS: z.preprocess(jsonOrText, policySettingsSchema).prefault('{}'),
  CLAIMGATE_CORS_ORIGINS: origins.default([]),
  CLAIMGATE_MEMORY_MS: z.coerce
    .number('expected a whole number')
    .int()
    .nonnegative()
    .default(DEFAULT_MEMORY_MS),
  CLAIMGATE_MAX_REQUEST_BYTES: count.default(DEFAULT_LIMITS.requestBytes),
  CLAIMGATE_MAX_REPLY_BYTES: count.default(DEFAULT_LIMITS.replyBytes),
  CLAIMGATE_MAX_ANSWER_BYTES: count.default(DEFAULT_LIMITS.answerBytes),
  CLAIMGATE_MAX_EVENT_BYTES: count.default(DEFAULT_LIMITS.eventLength),
  CLAIMGATE_MAX_DEPTH: count.default(DEFAULT_LIMITS.depth),
  CLAIMGATE_MAX_UPLOAD_BYTES: count.default(2 ** 30),
  CLAIMGATE_WEBHOOK_URL: z
    .url({ protocol: /^https?$/, error: 'expected an http(s) URL' })
    .optional(),
  CLAIMGATE_WEBHOOK_SECRET: z.string().optional(),
  CLAIMGATE_LOG: z.enum(LOG_LEVELS).default('info'),
  CLAIMGATE_SHUTDOWN_MS: milliseconds.default(25_000),
})

export function upstreamVariable(name: string): string {
  return `CLAIMGATE_UPSTREAM_${name.toUpperCase().replaceAll('-', '_')}_URL`
}

function readUpstreams(
  given: Record<string, string>,
  timeoutMs: number,
): Map<string, UpstreamSettings> {
  const names = Object.keys(given).filter((name) => /^CLAIMGATE_UPSTREAM_\w+_URL$/.test(name))
  return new Map(
    names.map((name) => {
      const keyName = name.replace(/URL$/, 'KEY')
      const url = parseInput(baseUrl, given[name], `The environment: ${name}`)
      const key = parseInput(token.optional(), given[keyName], `The environment: ${keyName}`)
      return [name, { url, base: new URL(url), key, timeoutMs }]
    }),
  )
}

/** Reads `process.env` or a worker's bindings. An empty variable counts as unset. */
export function settingsFromVariables(environment: object): GatewaySettings {
  const set = Object.entries(environment)
    .filter(([name]) => name.startsWith('CLAIMGATE_'))
    .map(([name, value]) => [
      name,
      typeof value === 'string' ? value.trim() : JSON.stringify(value),
    ])
    .filter(([, value]) => value !== '')
  const given = Object.fromEntries(set)
  const variables = parseInput(variablesSchema, given, 'The environment')
  const timeoutMs = variables.CLAIMGATE_UPSTREAM_TIMEOUT_MS
  const upstreams = readUpstreams(given, timeoutMs)
  const holdsAnyKey = [...upstreams.values()].some((named) => named.key !== undefined)
  const { CLAIMGATE_UPSTREAM_URL: url, CLAIMGATE_UPSTREAM_KEY: key } = variables
  const { CLAIMGATE_WEBHOOK_URL: webhook, CLAIMGATE_WEBHOOK_SECRET: secret } = variables
  return {
    upstream: url ? { url, base: new URL(url), key, timeoutMs } : undefined,
    upstreams,
    ownKeys: key !== undefined || holdsAnyKey || variables.CLAIMGATE_REQUIRE_KEY,
    adminToken: variables.CLAIMGATE_ADMIN_TOKEN,
    policy: variables.CLAIMGATE_POLICY_SETTINGS,
    limits: {
      requestBytes: variables.CLAIMGATE_MAX_REQUEST_BYTES,
      replyBytes: variables.CLAIMGATE_MAX_REPLY_BYTES,
      answerBytes: variables.CLAIMGATE_MAX_ANSWER_BYTES,
      eventLength: variables.CLAIMGATE_MAX_EVENT_BYTES,
      depth: variables.CLAIMGATE_MAX_DEPTH,
    },
    corsOrigins: variables.CLAIMGATE_CORS_ORIGINS,
    memoryMs: variables.CLAIMGATE_MEMORY_MS,
    uploadBytes: variables.CLAIMGATE_MAX_UPLOAD_BYTES,
    webhook: webhook ? { url: webhook, secret } : undefined,
    logLevel: variables.CLAIMGATE_LOG,
    shutdownMs: variables.CLAIMGATE_SHUTDOWN_MS,
  }
}
