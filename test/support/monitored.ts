import { onTestFinished } from 'vitest'
import { createConsole } from '../../src/console/console.ts'
import { createKeyring } from '../../src/http/access/keyring.ts'
import { createAdmin } from '../../src/http/admin/admin.ts'
import { createMonitoring } from '../../src/http/monitoring/monitoring.ts'
import { createPolicyCache } from '../../src/http/policies/cache.ts'
import { storedPolicies } from '../../src/http/policies/stored.ts'
import { settingsFromVariables } from '../../src/http/settings.ts'
import { createRegistry } from '../../src/http/telemetry/prometheus.ts'
import { runTask } from '../../src/service/jobs/run.ts'
import { startWorker } from '../../src/service/jobs/worker.ts'
import { createOpenGates } from '../../src/service/open-gates.ts'
import type { Store } from '../../src/store/store.ts'
import { fitFerries, startGateway } from './gateway.ts'

export const ADMIN = 'admin-secret'

const unused = await fitFerries()

/** A gateway with a database, in process. The test calls `upkeep` itself. */
export async function startMonitored(store: Store, { env = {}, work = false } = {}) {
  const settings = settingsFromVariables({ CLAIMGATE_ADMIN_TOKEN: ADMIN, ...env })
  const events: string[] = []
  const log = (_level: string, event: string) => void events.push(event)
  const [resources, registry] = [{}, createRegistry()]
  const keyring = createKeyring({ store, adminToken: ADMIN })
  const policies = createPolicyCache({ source: storedPolicies(store), resources, log })
  const state = { store, resources, gates: createOpenGates() }
  const runners = [(task, signal) => runTask(state, task, signal)]
  const worker = work ? await startWorker({ store, runners }) : undefined
  onTestFinished(() => worker?.stop())
  const services = {
    store,
    keyring,
    settings,
    resources,
    onChange: policies.refresh,
    onEnqueue: worker?.wake,
  }
  const { capture, upkeep } = createMonitoring({ store, settings, resources, registry, log })
  const mounts = [createAdmin(services), createConsole(services)]
  const gateway = await startGateway({
    calibration: unused,
    policies,
    keyring,
    mounts,
    capture,
    registry,
  })

  async function call(line: string, body?: unknown, { token = ADMIN, policy = '' } = {}) {
    const [method, path] = line.split(' ')
    const headers = { authorization: `Bearer ${token}`, 'x-claimgate-policy': policy }
    const reply = await fetch(gateway.url + path, { method, headers, body: JSON.stringify(body) })
    return { status: reply.status, json: await reply.json() }
  }

  const keyFor = async (name: string, role = 'annotator'): Promise<string> =>
    (await call('POST /admin/keys', { name, role })).json.key

  return { ...gateway, policies, call, keyFor, upkeep, events, registry }
}
