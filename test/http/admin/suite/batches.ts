import { beforeAll, describe, expect, it } from 'vitest'
import { createGate, fit } from '../../../../src/library.ts'
import { saveCalibration } from '../../../../src/store/calibrations.ts'
import type { Store } from '../../../../src/store/store.ts'
import { scoredExamples } from '../../../store/scored.ts'
import { tablesHolding } from '../../../store/suite/examples.ts'
import { fitFerries } from '../../../support/gateway.ts'
import { asLines, openAdmin } from '../harness.ts'

const PATH = '/v1/filter/batches'

export function describeBatches(store: () => Store) {
  describe('batches', () => {
    let calibration: Awaited<ReturnType<typeof fit>>
    beforeAll(async () => {
      calibration = await fit(scoredExamples())
      await saveCalibration(store(), 'default', calibration, { activate: true })
    })

    it("gives the gate's verdicts in order: whole, paged or as lines", async () => {
      const { call } = await openAdmin(store(), { work: true })
      const examples = scoredExamples(260)
      const { json: batch } = await call(`POST ${PATH}?wait=60`, asLines(examples), { token: '' })
      expect(batch).toMatchObject({ status: 'completed', total: 260, done: 260, failed: 0 })
      const results = (query: string) => call(`GET ${PATH}/${batch.id}/results${query}`)
      const { data } = (await results('')).json
      const gate = createGate({ calibration })
      const expected = await Promise.all(examples.map((example) => gate.filter(example)))
      expect(data.map(({ verdict }) => verdict)).toEqual(expected)
      expect((await results('?format=jsonl')).text).toBe(`${asLines(data)}\n`)
      const first = (await results('?limit=200')).json
      expect([...first.data, ...(await results(`?cursor=${first.next}`)).json.data]).toEqual(data)
    })

    it("follows the policy's flag mode", async () => {
      const { call } = await openAdmin(store(), { work: true })
      await saveCalibration(store(), 'flagging', calibration, { activate: true })
      await call('PUT /admin/policies/flagging', { mode: 'flag' })
      const items = scoredExamples(10)
      const { json } = await call(`POST ${PATH}?wait=60`, { policy: 'flagging', items })
      const { data } = (await call(`GET ${PATH}/${json.id}/results`)).json
      expect(data.map(({ verdict }) => verdict.guarantee.about)).toEqual(Array(10).fill('unmarked'))
      expect(data.some(({ verdict }) => verdict.text.includes('⟦unverified: '))).toBe(true)
    })

    it('tries again what a scorer failed on, and counts what it never could check', async () => {
      let isDown = false
      const tries: string[] = []
      const shaky = {
        name: 'shaky',
        version: 1,
        score(claims, { prompt }) {
          if (prompt !== '') tries.push(prompt)
          if (prompt === 'never' || (isDown && prompt === 'later')) throw new Error('Down.')
          return claims.map(({ text }) => Number(!text.includes('lobster')))
        },
      }
      await saveCalibration(store(), 'shaky', await fitFerries({ scorers: [shaky] }), {
        activate: true,
      })
      const resources = { plugins: [shaky] }
      isDown = true
      const items = ['now', 'later', 'never'].map((prompt) => ({ prompt, response: 'It sails.' }))
      const { id } = (
        await (await openAdmin(store(), { resources })).call(`POST ${PATH}?policy=shaky`, items)
      ).json
      const setTask = (change: string) =>
        store().execute(`update claimgate_queue.job set ${change} where data ->> 'job' = $1`, [id])
      await setTask('retry_limit = 1, retry_delay = 1000')

      const { call } = await openAdmin(store(), { work: true, resources })
      const read = async (path = '') => (await call(`GET ${PATH}/${id}${path}`)).json
      const retrying = {
        status: 'running',
        done: 1,
        error: { message: expect.stringMatching(/^2 answers/) },
      }
      await expect.poll(read, { timeout: 60_000 }).toMatchObject(retrying)
      isDown = false
      await expect
        .poll(
          async () => {
            await setTask('start_after = now()')
            return read()
          },
          { timeout: 60_000 },
        )
        .toMatchObject({ status: 'completed', done: 3, failed: 1 })
      expect((await read('/results')).data).toMatchObject([
        { status: 'completed', verdict: { status: 'checked' } },
        { status: 'completed', verdict: { status: 'checked' } },
        { status: 'failed', error: { code: 'scorer_failed' }, verdict: { status: 'withheld' } },
      ])
      expect(tries.filter((prompt) => prompt === 'now')).toHaveLength(1)
    })

    const [good] = scoredExamples(1)
    it.each([
      ['lines', `{"response": \n${asLines([good, { id: 'empty' }, 7, good])}`],
      ['a list', { examples: [null, good, { id: 'empty' }, 7, good] }],
    ])('lets a bad item in %s fail alone', async (_, body) => {
      const { call } = await openAdmin(store(), { work: true })
      const { json: batch } = await call(`POST ${PATH}?wait=60`, body)
      expect(batch).toMatchObject({ status: 'completed', done: 5, failed: 3 })
      expect((await call(`GET ${PATH}/${batch.id}/results`)).json.data).toMatchObject([
        { status: 'failed' },
        { status: 'completed', verdict: { kept: 1 } },
        { status: 'failed', id: 'empty', error: { message: expect.stringContaining('response') } },
        { status: 'failed' },
        { status: 'completed' },
      ])
    })

    it('keeps to the calibration that was active when it was accepted', async () => {
      const { call } = await openAdmin(store())
      await saveCalibration(store(), 'moving', calibration, { activate: true })
      const { status, json } = await call(`POST ${PATH}`, { policy: 'moving', items: [good] })
      expect([status, json.input.policy]).toEqual([202, 'moving'])
      const other = await fit(scoredExamples(), { alpha: 0.4 })
      await saveCalibration(store(), 'moving', other, { activate: true })
      await openAdmin(store(), { work: true })
      await call(`GET ${PATH}/${json.id}?wait=60`)
      const [{ verdict }] = (await call(`GET ${PATH}/${json.id}/results`)).json.data
      expect(verdict.calibration).toBe(calibration.id)
    })

    it('refuses an empty batch, and one for a policy that cannot serve', async () => {
      const { call } = await openAdmin(store())
      await call('PUT /admin/policies/bare')
      expect((await call(`POST ${PATH}`, [])).text).toContain('empty')
      expect((await call(`POST ${PATH}?policy=absent`, [good])).status).toBe(404)
      expect((await call(`POST ${PATH}?policy=bare`, [good])).text).toContain(
        'no active calibration',
      )
    })

    it("keeps each key's batches and idempotency keys to itself", async () => {
      const { call, keyFor } = await openAdmin(store())
      const [mine, theirs] = [await keyFor('client'), await keyFor('client')]
      const headers = { 'idempotency-key': 'monday' }
      const post = (token: string, body = [good]) => call(`POST ${PATH}`, body, { token, headers })
      const { id } = (await post(mine)).json
      expect((await post(mine)).json.id).toBe(id)
      expect((await post(mine, [good, good])).status).toBe(409)
      expect((await post(theirs)).json.id).not.toBe(id)
      for (const line of ['GET @', 'GET @/results', 'POST @/cancel', 'DELETE @']) {
        const send = (token: string) =>
          call(line.replace('@', `${PATH}/${id}`), undefined, { token })
        const statuses = [await send(theirs), await send(''), await send(mine)]
        expect(statuses.map(({ status }) => status)).toEqual([404, 404, 200])
      }
    })

    it('refuses a table whole, and a wrong method by name', async () => {
      const { call } = await openAdmin(store())
      const table = await call(`POST ${PATH}`, 'id,response\na1,It opens at 8.\n')
      expect([table.status, table.text]).toEqual([400, expect.stringContaining('JSON Lines')])
      const wrong = await call('POST /admin/audits/1/labels', {})
      expect([wrong.status, wrong.text]).toEqual([405, expect.stringContaining('PUT')])
    })

    it('drops the text of items that are cancelled', async () => {
      const { call } = await openAdmin(store())
      const { id } = (await call(`POST ${PATH}`, [{ response: 'Never mind.' }])).json
      expect(await tablesHolding(store(), 'Never mind')).toEqual(['claimgate.batch_items'])
      expect((await call(`POST ${PATH}/${id}/cancel`)).json.status).toBe('cancelled')
      const { data } = (await call(`GET ${PATH}/${id}/results`)).json
      expect(data).toEqual([{ index: 0, status: 'cancelled' }])
      expect(await tablesHolding(store(), 'Never mind')).toEqual([])
    })
  })
}
