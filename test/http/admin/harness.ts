import { Hono } from 'hono'
import { onTestFinished } from 'vitest'
import { spoolToDisk } from '../../../src/cli/serving/database.ts'
import { createKeyring } from '../../../src/http/access/keyring.ts'
import { createAdmin } from '../../../src/http/admin/admin.ts'
import { errorResponse } from '../../../src/http/errors.ts'
import { settingsFromVariables } from '../../../src/http/settings.ts'
import { runTask } from '../../../src/service/jobs/run.ts'
import { startWorker } from '../../../src/service/jobs/worker.ts'
import { createOpenGates } from '../../../src/service/open-gates.ts'
import type { Store } from '../../../src/store/store.ts'

export const TOKEN = 'admin-secret'

export const asLines = (items: unknown[]) => items.map((item) => JSON.stringify(item)).join('\n')

/** The admin app in process, for the length of a test. With `work`, a worker runs beside it. */
export async function openAdmin(store: Store, { env = {}, resources = {}, work = false } = {}) {
  const settings = settingsFromVariables({ CLAIMGATE_ADMIN_TOKEN: TOKEN, ...env })
  const state = { store, resources, gates: createOpenGates() }
  const runners = [(task, signal) => runTask(state, task, signal)]
  const worker = work ? await startWorker({ store, runners }) : undefined
  onTestFinished(() => worker?.stop())
  const changes = { count: 0 }
  const admin = createAdmin({
    ...{ store, settings, resources, spool: spoolToDisk, enqueueOnly: !work },
    keyring: createKeyring({ store, adminToken: TOKEN }),
    onChange: async () => void changes.count++,
    onEnqueue: worker?.wake,
  })
  const app = new Hono().onError(errorResponse).route('/', admin)

  /** `call('POST /admin/sets', body)`. A plain object or a list is sent as JSON. */
  async function call(line: string, body?: unknown, { token = TOKEN, headers = {} } = {}) {
    const [method, path] = line.split(' ')
    const isJson = Array.isArray(body) || body?.constructor === Object
    const response = await app.request(path, {
      method,
      body: (isJson ? JSON.stringify(body) : body) as BodyInit,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    })
    const text = await response.text()
    const hasJson = response.headers.get('content-type')?.startsWith('application/json')
    const json = hasJson ? JSON.parse(text) : undefined
    return { status: response.status, headers: response.headers, text, json }
  }

  const keyFor = async (role: string, more = {}): Promise<string> =>
    (await call('POST /admin/keys', { role, ...more })).json.key

  return { call, keyFor, changes }
}
