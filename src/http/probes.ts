import { Hono } from 'hono'
import { UnavailableError } from '../errors.ts'
import type { PolicyCache } from './policies/cache.ts'
import type { Registry } from './telemetry/prometheus.ts'

/** What an orchestrator and Prometheus ask. None needs a key, or shows any user's text. */
export function createProbes(policies: PolicyCache, registry: Registry): Hono {
  const app = new Hono()
  const current = registry.gauge(
    'claimgate_policies_current',
    '1 when the last refresh of the policies reached the database, else 0.',
    [],
  )

  app.get('/health', (c) => c.json({ status: 'ok' }))

  // An outage of the database must not take every gateway out of rotation while they can serve.
  app.get('/ready', async (c) => {
    if (policies.cached().length === 0) await policies.refresh()
    if (policies.isCurrent()) return c.json({ status: 'ready' })
    if (policies.cached().length > 0) return c.json({ status: 'degraded' })
    throw new UnavailableError('The database cannot be reached, and no policy is cached.')
  })

  app.get('/metrics', (c) => {
    current.set([], Number(policies.isCurrent()))
    return c.body(registry.text(), 200, {
      'content-type': 'text/plain; version=0.0.4; charset=utf-8',
    })
  })
  return app
}
