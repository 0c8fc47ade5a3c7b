import { createHmac } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { expect, it, onTestFinished, vi } from 'vitest'
import { saveCalibration } from '../../../src/store/calibrations.ts'
import { auditSetOf, readPutOff } from '../../../src/store/monitoring/audits.ts'
import { putOff } from '../../../src/store/monitoring/captures.ts'
import { getPolicy } from '../../../src/store/policies.ts'
import type { Store } from '../../../src/store/store.ts'
import { fitDrifting } from '../../support/drifting.ts'
import { startMonitored } from '../../support/monitored.ts'
import { calibration, openScene } from './scene.ts'

/** Refuses its first request, and takes the rest. */
async function startWebhook() {
  const received = []
  const server = createServer(async (request, response) => {
    received.push({
      body: await text(request),
      signature: request.headers['x-claimgate-signature'],
    })
    response.writeHead(received.length === 1 ? 503 : 204).end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return { url: `http://127.0.0.1:${server.address().port}`, received }
}

const kindsIn = ({ alarms }) => alarms.map(({ kind }) => kind).sort()

export function describeWatching(store: () => Store) {
  it('raises one alarm for failures, in the monitor, the metrics and the webhook', async () => {
    await store().execute('update claimgate.alarms set due_at = null', [])
    const { url, received } = await startWebhook()
    const env = { CLAIMGATE_WEBHOOK_URL: url, CLAIMGATE_WEBHOOK_SECRET: 'shh' }
    const { send, labelAll, monitor, upkeep, registry, policy, path, call } = await openScene(
      store(),
      {},
      env,
    )
    await send(12, 0.65)
    await labelAll(false)
    const state = await monitor()
    expect(state).toMatchObject({
      status: 'alarm',
      audited: { audits: 12, failureRate: 1, promisedRate: 0.1 },
    })
    expect(state.traffic).toEqual({ answers: 12, retention: 1, emptyRate: 0 })
    expect(kindsIn(state)).toEqual(['failures'])

    const gauge = `claimgate_alarm{policy="${policy}",kind="failures"}`
    for (const expected of [1, 2, 2]) {
      await Promise.all([upkeep(), upkeep()])
      expect(received).toHaveLength(expected)
      await store().execute('update claimgate.alarms set due_at = now() where due_at > now()', [])
    }
    const { body, signature } = received[1]
    expect(JSON.parse(body).alarm).toEqual(state.alarms[0])
    expect(signature).toBe(`sha256=${createHmac('sha256', 'shh').update(body).digest('hex')}`)
    expect(registry.text()).toContain(`${gauge} 1`)

    await call(`POST ${path}/alarms/${state.alarms[0].id}/dismiss`)
    await send(1, 0.65)
    const [{ id }] = await labelAll(false)
    await call(`DELETE /admin/audits/${id}/labels`)
    await upkeep()
    expect((await monitor()).status).toBe('ok')
    expect(registry.text()).toContain(`${gauge} 0`)
  })

  it('counts no withheld answer as a success, under a guarantee about those shown', async () => {
    const { send, labelAll, monitor, policy } = await openScene(store())
    await saveCalibration(store(), policy, await fitDrifting(0, { among: 'shown' }, 300), {
      activate: true,
    })
    await vi.waitFor(async () => expect((await send(1, 0.01)).guarantee.among).toBe('shown'))
    await labelAll(true)
    const before = (await monitor()).audited.audits
    await send(8, 0.01)
    await send(2, 0.99)
    await labelAll(false)
    expect([before, (await monitor()).audited]).toMatchObject([0, { audits: 2, failureRate: 1 }])
  })

  it('gives a fit the answers that were put off, until they are labelled', async () => {
    const { send, list, label, policy } = await openScene(store())
    await send(3)
    const [first, second] = await list()
    for (const { id } of [first, second]) await putOff(store(), id)
    await label(second.id, true)
    expect(await readPutOff(store(), auditSetOf(policy))).toMatchObject([{ putOff: true }])
    expect(await readPutOff(store(), 'another')).toEqual([])
  })

  it('takes an alarm back when the labels that raised it are corrected', async () => {
    const { send, labelAll, label, monitor } = await openScene(store())
    await send(10, 0.65)
    const audits = await labelAll(false)
    expect(kindsIn(await monitor())).toEqual(['failures'])
    for (const { id } of audits) await label(id, true)
    expect(await monitor()).toMatchObject({ status: 'ok', audited: { audits: 10, failures: 0 } })
  })

  it('notices other scores and another model, with no labels', async () => {
    const { send, monitor, call, path } = await openScene(store())
    await send(25, 0.05, { model: 'old' })
    expect(kindsIn(await monitor())).toEqual(['scores'])
    await send(1, 0.05, { model: 'new' })
    const state = await monitor()
    expect(kindsIn(state)).toEqual(['model', 'scores'])
    expect(state.traffic).toEqual({ answers: 26, retention: 0, emptyRate: 1 })
    for (const { id } of state.alarms) await call(`POST ${path}/alarms/${id}/dismiss`)
    await send(5, 0.05, { model: 'new' })
    expect((await monitor()).alarms).toEqual([])
  })

  it('counts late labels once, against the threshold served, for every gateway', async () => {
    const scene = await openScene(store(), { adapt: { step: 0.05 } })
    const { send, list, label, labelAll, call, policy } = scene
    const other = await startMonitored(store())
    const levelNow = async () =>
      Object.values((await getPolicy(store(), policy)).steering.controllers)[0].a
    expect(await send(4)).toMatchObject({
      ...{ kept: 1, threshold: calibration.rule.threshold },
      guarantee: { method: 'aci', scope: 'long-run', level: 0.9 },
    })
    const [newest, second, third, oldest] = await list()
    await Promise.all([third, newest, second, newest].map(({ id }) => label(id, false)))
    expect(await levelNow()).toBeCloseTo(0.1 - 3 * 0.05 * 0.9)
    expect(await send(1, 0.95, {}, other)).toMatchObject({ status: 'withheld', threshold: 'inf' })

    // The oldest was served before the threshold rose, and the last one after.
    await label(oldest.id, false)
    await labelAll(false)
    expect(await levelNow()).toBeCloseTo(0.1 - 4 * 0.05 * 0.9 + 0.05 * 0.1)
    for (const { id } of [oldest, third]) await call(`DELETE /admin/audits/${id}/labels`)
    expect(await levelNow()).toBeCloseTo(0.1 - 2 * 0.05 * 0.9 + 0.05 * 0.1)
    expect((await send(1)).kept).toBe(1)
  })

  it.each(['aci', 'agaci', 'bellman'])(
    '%s moves the threshold to where the audits failed',
    async (method) => {
      const { send, labelAll } = await openScene(store(), { adapt: { method, window: 10 } })
      await send(3, 0.8)
      await labelAll(false)
      await send(7, 0.95)
      await labelAll(true)
      expect(await send(1, 0.75)).toMatchObject({ kept: 0, guarantee: { method } })
      expect((await send(1, 0.95)).kept).toBe(1)
      await labelAll(true)
    },
  )

  it('refuses to adapt a promise about whole conversations', async () => {
    const { policy } = await openScene(store(), { adapt: {} })
    const guarantee = { ...calibration.guarantee, scope: 'conversation' as const }
    const other = { ...calibration, id: 'conversations', guarantee }
    await expect(saveCalibration(store(), policy, other, { activate: true })).rejects.toThrow(
      'whole conversations',
    )
    expect((await getPolicy(store(), policy)).calibration.id).toBe(calibration.id)
  })

  it('refuses to adapt with no random sample', async () => {
    const { call, path } = await openScene(store(), { capture: { rate: 0 } })
    expect((await call(`PUT ${path}`, { adapt: {} })).json.error.message).toContain('rate above 0')
  })
}
