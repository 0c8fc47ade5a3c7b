import type { Hono } from 'hono'
import { InputError } from '../../errors.ts'
import { createApp } from '../../http/app.ts'
import type { GatewayEnv } from '../../http/context.ts'
import { createPolicyCache, type PolicyCache, REFRESH_MS } from '../../http/policies/cache.ts'
import { createUndiciTransport } from '../../http/proxy/undici-transport.ts'
import { describeParts } from '../../library.ts'
import { probeJudge } from '../../scorers/judge/probe.ts'
import { errorFields } from '../../service/log.ts'
import { type GatewayOptions, openDatabase, openFile } from './backing.ts'

export interface Gateway {
  app: Hono<GatewayEnv>
  policies: PolicyCache
  /** Call once no request is open. It waits for shadow checks and observers. */
  close(): Promise<void>
}

const PROBE_MS = 20_000

/**
 * Finds a setting that the judge refuses before any traffic does. With a database it is only
 * logged, since the other policies and the admin API must stay up.
 */
async function probe(policies: PolicyCache, options: GatewayOptions): Promise<void> {
  const probes = policies.cached().map(async ({ name, calibration, gate }) => {
    if (!gate || !calibration) return
    const parts = describeParts(calibration, options.resources)
    try {
      await probeJudge(parts, options.resources, AbortSignal.timeout(PROBE_MS))
    } catch (error) {
      if (options.calibration !== undefined && error instanceof InputError) throw error
      options.log('error', 'judge_probe_failed', { policy: name, ...errorFields(error) })
    }
  })
  await Promise.all(probes)
}

/** The whole gateway on Node, short of a port. */
export async function openGateway(options: GatewayOptions): Promise<Gateway> {
  const { settings, resources, log, calibration } = options
  let refresh = async (): Promise<void> => undefined
  const backing = await (calibration === undefined
    ? openDatabase(options, () => refresh())
    : openFile(calibration, options))
  const policies = createPolicyCache({ source: backing.source, resources, log, preload: true })
  refresh = policies.refresh
  try {
    await policies.refresh()
    await probe(policies, options)
  } catch (error) {
    await backing.close()
    throw error
  }

  const polling = setInterval(policies.refresh, REFRESH_MS)
  const transport = createUndiciTransport()
  const pending = new Set<Promise<unknown>>()
  const app = createApp({
    ...backing,
    settings,
    policies,
    log,
    transport: transport.send,
    defer(work): void {
      pending.add(work)
      work.then(() => pending.delete(work))
    },
  })

  async function close(): Promise<void> {
    clearInterval(polling)
    // A shadow check defers its observers in turn.
    while (pending.size > 0) await Promise.all(pending)
    await transport.close()
    await backing.close()
  }

  return { app, policies, close }
}
