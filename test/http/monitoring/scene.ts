import { randomUUID } from 'node:crypto'
import { saveCalibration } from '../../../src/store/calibrations.ts'
import type { Store } from '../../../src/store/store.ts'
import { fitDrifting } from '../../support/drifting.ts'
import { startMonitored } from '../../support/monitored.ts'

export const calibration = await fitDrifting()

/** A new policy that captures everything, with a gateway before it. */
export async function openScene(store: Store, settings = {}, env = {}) {
  const gateway = await startMonitored(store, { env })
  const { call, settled } = gateway
  const policy = randomUUID()
  const path = `/admin/policies/${policy}`
  await saveCalibration(store, policy, calibration, { activate: true })
  await call(`PUT ${path}`, { capture: { rate: 1 }, ...settings })

  /** Sends answers of one claim with this score, and gives the last verdict. */
  async function send(count: number, score = 0.95, more = {}, through = gateway) {
    const answer = () => ({
      claims: [{ text: `Secret ${randomUUID()}.`, scores: { s: score } }],
      ...more,
    })
    const sent = Array.from({ length: count }, () =>
      through.call('POST /v1/filter', answer(), { policy }),
    )
    const replies = await Promise.all(sent)
    await Promise.all([settled(), through.settled()])
    return replies.at(-1).json
  }

  const list = async (query = '') =>
    (await call(`GET /admin/audits?policy=${policy}${query}`)).json.data
  const label = (id: number, truth: boolean, token?: string) =>
    call(`PUT /admin/audits/${id}/labels`, { labels: [truth] }, { token })

  async function labelAll(truth: boolean) {
    const pending = await list('&status=pending')
    await Promise.all(pending.map(({ id }) => label(id, truth)))
    return pending
  }

  const monitor = async () => (await call(`GET ${path}/monitor`)).json
  return { ...gateway, policy, path, send, list, label, labelAll, monitor }
}
