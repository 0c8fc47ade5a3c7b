import OpenAI from 'openai'
import { onTestFinished } from 'vitest'
import { PROTOCOLS } from '../../src/catalog.ts'
import type { Calibration } from '../../src/core/calibration.ts'
import { createKeyring } from '../../src/http/access/keyring.ts'
import { type AppOptions, createApp } from '../../src/http/app.ts'
import { listen } from '../../src/http/node-server.ts'
import { createPolicyCache } from '../../src/http/policies/cache.ts'
import { createUndiciTransport } from '../../src/http/proxy/undici-transport.ts'
import { settingsFromVariables } from '../../src/http/settings.ts'
import { fit } from '../../src/library.ts'
import { storedSettingsSchema } from '../../src/monitoring/settings.ts'
import { resourcesFromVariables } from '../../src/scorers/environment.ts'
import { createLog } from '../../src/service/log.ts'
import { type Script, startUpstream } from './upstream.ts'

export const SOURCE = 'The ferry leaves Orrinby at noon. A ticket costs twelve crowns.'
export const SUPPORTED = 'The ferry leaves Orrinby at noon.'
export const INVENTED = 'Dolphins escort every crossing.'
export const ANSWER = `${SUPPORTED} ${INVENTED}`
export const CHAT = {
  model: 'test-model',
  messages: [
    { role: 'system' as const, content: SOURCE },
    { role: 'user' as const, content: 'When does the ferry leave?' },
  ],
}

/** Answers that repeat their source and then stray from it, so a fit keeps only SUPPORTED. */
export const ferryExamples = Array.from({ length: 30 }, (_, index) => {
  const supported = `Ferry ${index} leaves the harbour at dawn.`
  const response = `${supported} The ferry serves lobster at dawn.`
  return {
    id: `ferry-${index}`,
    context: `${supported} Tickets are sold on board.`,
    response,
    errors: [[supported.length + 1, response.length] as [number, number]],
  }
})

export const fitFerries = (options = {}) =>
  fit(ferryExamples, { scorers: 'grounding', combine: 'mean', ...options })

/** Policies held in memory, in the database's place. */
export function editablePolicies() {
  const policies = new Map()
  let revision = 0
  return {
    put(name: string, calibration?: Calibration, settings = {}) {
      const policy = { name, calibration, settings: storedSettingsSchema.parse(settings) }
      policies.set(name, { policy, revision: ++revision })
    },
    remove: (name: string) => policies.delete(name),
    revisions: async () => new Map([...policies].map(([name, entry]) => [name, entry.revision])),
    find: async (name: string) => policies.get(name)?.policy,
  }
}

export const clientFor = (url: string, apiKey = 'client-own-key') =>
  new OpenAI({ baseURL: `${url}/v1`, apiKey, maxRetries: 0 })

export const post = (url: string, body: unknown, headers = {}) =>
  fetch(url, { method: 'POST', body: JSON.stringify(body), headers })

interface Options extends Partial<AppOptions> {
  script?: Script
  env?: Record<string, string> | ((upstreamUrl: string) => Record<string, string>)
  calibration?: Calibration
  policy?: object
}

/** A gateway on a real port, before a scripted upstream. Both stop when the test ends. */
export async function startGateway(options: Options = {}) {
  const { script = ANSWER, env, calibration = await fitFerries(), policy, ...rest } = options
  const upstream = await startUpstream(script)
  const variables = {
    CLAIMGATE_UPSTREAM_URL: upstream.url,
    ...(typeof env === 'function' ? env(upstream.url) : env),
  }
  const settings = settingsFromVariables(variables)
  const logged: string[] = []
  const log = createLog('info', (line) => logged.push(line))
  const source = editablePolicies()
  source.put('default', calibration, policy)
  const policies = createPolicyCache({ source, resources: resourcesFromVariables(variables), log })
  const undici = createUndiciTransport()
  const deferred: Promise<unknown>[] = []
  const app = createApp({
    settings,
    protocols: PROTOCOLS,
    policies,
    log,
    keyring: createKeyring({ adminToken: settings.adminToken }),
    transport: undici.send,
    defer: (work) => deferred.push(work),
    ...rest,
  })
  const listener = await listen({ host: '127.0.0.1', port: 0 })
  listener.serve(app.fetch)
  onTestFinished(async () => {
    await Promise.all([listener.close(0), undici.close(), upstream.close()])
  })
  const { url } = listener
  return {
    url,
    chatUrl: `${url}/v1/chat/completions`,
    client: clientFor(url),
    upstream,
    source,
    policies,
    logged,
    /** Waits for shadow checks and observers. */
    async settled() {
      while (deferred.length > 0) await deferred.shift()
    },
  }
}

/** A promise that the test resolves when it chooses. */
export function latch<Value = void>() {
  let open: (value: Value) => void
  const opened = new Promise<Value>((resolve) => {
    open = resolve
  })
  return { open, opened }
}
