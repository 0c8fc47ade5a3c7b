import type { ExecutionContext } from 'hono'
import type { Resources } from './core/resources.ts'
import { createGateway, type Gateway } from './gateway.ts'
import { errorBody, errorResponse } from './http/errors.ts'
import { notSetUp } from './http/policies/served.ts'
import { fetchTransport } from './http/proxy/fetch-transport.ts'
import type { Observer } from './http/telemetry/verdicts.ts'
import { parseCalibration } from './library.ts'
import { createLog, errorFields } from './service/log.ts'
import { perCallStore } from './store/postgres.ts'
import type { Store } from './store/store.ts'

/** Besides these, the `CLAIMGATE_` variables and secrets. */
export interface Bindings {
  HYPERDRIVE?: { connectionString: string }
}

export interface WorkerOptions {
  /** A calibration file's JSON, or `'starter'`. It is served as the policy `default`, with no database. */
  calibration?: unknown
  /** Your own scorers, from `defineScorer`. A calibration that names one needs it here. */
  plugins?: Resources['plugins']
  /** Texts that replace the judge's prompts, by name. They win over `CLAIMGATE_PROMPT_` variables. */
  prompts?: Resources['prompts']
  /** Each is shown every answer and its whole verdict, once the answer has gone. */
  observers?: Observer[]
}

export interface Worker {
  fetch(request: Request, bindings: Bindings, context: ExecutionContext): Promise<Response>
  /** For a cron trigger: deletes expired answers and sends alarms, even when no traffic comes. */
  scheduled(event: unknown, bindings: Bindings): Promise<void>
}

const MB = 2 ** 20
/** An isolate has 128 MB for all its requests, and checking one takes many times its size. */
const LIMITS = {
  CLAIMGATE_MAX_REQUEST_BYTES: 2 * MB,
  CLAIMGATE_MAX_REPLY_BYTES: 8 * MB,
  CLAIMGATE_MAX_UPLOAD_BYTES: 32 * MB,
}

function withLimits(env: Bindings): object {
  const unset = Object.entries(LIMITS).filter(
    ([name]) => `${Reflect.get(env, name) ?? ''}`.trim() === '',
  )
  return { ...env, ...Object.fromEntries(unset) }
}

function openStore({ HYPERDRIVE }: Bindings): Store {
  if (HYPERDRIVE) return perCallStore(HYPERDRIVE.connectionString)
  throw notSetUp(
    'no_database',
    'Bind a Hyperdrive named HYPERDRIVE in wrangler.toml, or bundle a calibration with createWorker({ calibration }).',
  )
}

function openGateway(env: Bindings, options: WorkerOptions): Promise<Gateway> {
  const { calibration, plugins, prompts, observers } = options
  return createGateway({
    ...(calibration === undefined
      ? { store: openStore(env) }
      : { calibration: parseCalibration(calibration) }),
    env: withLimits(env),
    plugins,
    prompts,
    observers,
    transport: fetchTransport,
    defer: (work, c) => c.executionCtx.waitUntil(work),
  })
}

/**
 * The gateway for Cloudflare Workers. Each isolate builds it once, on its first request. Without
 * `calibration`, it serves the policies of the Postgres that is bound as `HYPERDRIVE`.
 *
 * @example
 * import calibration from './calibration.json'
 * export default createWorker({ calibration })
 */
export function createWorker(options: WorkerOptions = {}): Worker {
  let gateway: Gateway | undefined
  return {
    async fetch(request, bindings, context): Promise<Response> {
      try {
        gateway ??= await openGateway(bindings, options)
      } catch (error) {
        createLog('error', console.log)('error', 'not_set_up', errorFields(error))
        const { code, message } = errorBody(error).error
        return errorResponse(notSetUp(code, message))
      }
      return gateway.app.fetch(request, bindings, context)
    },
    async scheduled(_event, bindings): Promise<void> {
      gateway ??= await openGateway(bindings, options)
      await gateway.upkeep?.()
    },
  }
}

export default createWorker()
