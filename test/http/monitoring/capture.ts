import { expect, it, vi } from 'vitest'
import { fit } from '../../../src/library.ts'
import type { Store } from '../../../src/store/store.ts'
import { latch } from '../../support/gateway.ts'
import { simulatedExamples } from '../../support/simulate.ts'
import { openScene } from './scene.ts'

/** The tables of Claimgate's that hold this text anywhere. */
async function tablesWith(store: Store, text: string) {
  const { rows } = await store.execute('select tablename from pg_tables where schemaname = $1', [
    'claimgate',
  ])
  const found: string[] = []
  for (const { tablename } of rows as { tablename: string }[]) {
    const query = `select 1 from claimgate.${tablename} t where t::text like $1`
    if ((await store.execute(query, [`%${text}%`])).rows.length > 0) found.push(tablename)
  }
  return found.sort()
}

export function describeCapture(store: () => Store) {
  it('stores nothing, and asks the database nothing, while capture is off', async () => {
    const run = vi.fn(store().run)
    const { send, call, policy, list } = await openScene({ ...store(), run }, { capture: null })
    await send(1)
    run.mockClear()
    await send(5)
    expect(run).not.toHaveBeenCalled()
    expect(
      (await call('POST /admin/audits', { policy, example: { response: 'No.' } })).status,
    ).toBe(409)
    expect(await list()).toEqual([])
  })

  it('stores about the share asked for, without labels from the client or scores', async () => {
    const { send, list } = await openScene(store(), { capture: { rate: 0.5 } })
    await send(60, 0, { claims: [{ text: 'Sent.', label: true, scores: { s: 0.987 } }] })
    const stored = await list()
    expect(Math.abs(stored.length - 30)).toBeLessThan(22)
    expect(stored[0]).toMatchObject({ kind: 'random', labels: null })
    expect(stored[0].example).toEqual({ claims: [{ text: 'Sent.' }] })
    expect(Object.keys(stored[0])).not.toContain('served')
  })

  it('answers while the write is stuck', async () => {
    const run = vi.fn(store().run)
    const { call, policy, send, settled, list } = await openScene({ ...store(), run })
    await send(1)
    const { open, opened } = latch()
    run.mockImplementation((task) => opened.then(() => store().run(task)))
    const answer = { claims: [{ text: 'Late.', scores: { s: 1 } }] }
    expect((await call('POST /v1/filter', answer, { policy })).json.status).toBe('checked')
    open()
    await settled()
    expect(await list()).toHaveLength(2)
  })

  it('deletes every copy of the text when its period ends, and keeps the counts', async () => {
    const { send, labelAll, label, call, path, upkeep, list, monitor } = await openScene(store())
    await send(1)
    const [{ id, example }] = await labelAll(true)
    await label(id, false)
    const { text } = example.claims[0]
    await upkeep()
    expect(await tablesWith(store(), text)).toEqual(['captures', 'claims'])
    await call(`PUT ${path}`, { capture: { rate: 1, days: 1e-9 } })
    expect(await list()).toEqual([])
    await upkeep()
    expect(await tablesWith(store(), text)).toEqual([])
    expect((await monitor()).audited).toMatchObject({ audits: 1, failures: 1 })
  })

  it('lets a flagged answer neither calibrate, monitor nor steer', async () => {
    const { call, policy, path, label, monitor } = await openScene(store(), { adapt: {} })
    const { revision } = (await call(`GET ${path}`)).json
    const flagged = await call('POST /admin/audits', {
      policy,
      example: { response: 'It is wrong.' },
    })
    expect((await label(flagged.json.id, false)).json).toMatchObject({
      kind: 'flagged',
      labels: [false],
    })
    const state = await monitor()
    expect(state).toMatchObject({
      audited: { audits: 0 },
      flagged: { labelled: 1 },
      random: { labelled: 0 },
    })
    expect((await call(`GET /admin/sets/${state.set}`)).status).toBe(404)
    expect((await call(`GET ${path}`)).json.revision).toBe(revision)
  })

  it('gives out first the flagged answer that a Gaussian process knows least of', async () => {
    const { call, policy, path } = await openScene(store())
    const calibration = await fit(simulatedExamples(60, 1), { combine: 'gp' })
    await call(`POST ${path}/calibrations`, { calibration, activate: true })
    const flag = async (scores: object) => {
      const claims = [1, 2, 3, 4].map((at) => ({ text: `Claim ${at}.`, scores }))
      return (await call('POST /admin/audits', { policy, example: { claims } })).json.id
    }
    const [odd, usual, unscored] = [await flag({ s: 9 }), await flag({ s: 0.5 }), await flag({})]
    const next = async (seat: string) =>
      (await call('POST /admin/audits/next', { policy, seat, kind: 'flagged' })).json.audit.id
    expect([await next('a'), await next('b'), await next('c')]).toEqual([odd, usual, unscored])
  })

  it('gives no two people the same answer, and guards the labels of each', async () => {
    const { send, call, policy, keyFor, label } = await openScene(store())
    await send(4)
    const next = async (seat: string) =>
      (await call('POST /admin/audits/next', { policy, seat })).json.audit?.id
    const ids = await Promise.all(['a', 'b', 'c', 'd'].map(next))
    expect(new Set(ids.filter(Boolean)).size).toBe(4)
    expect([await next('a'), await next('e')]).toEqual([ids[0], undefined])

    const [ann, bob] = [await keyFor('Ann'), await keyFor('Bob')]
    expect((await label(ids[0], true, ann)).json.labelledBy).toBe('Ann')
    expect((await label(ids[0], false, bob)).status).toBe(409)
    expect(
      (await call(`DELETE /admin/audits/${ids[0]}/labels`, undefined, { token: bob })).status,
    ).toBe(409)
    expect(
      (await call(`PUT /admin/audits/${ids[1]}/labels`, { labels: [] })).json.error.message,
    ).toContain('has 1 claim')
  })
}
