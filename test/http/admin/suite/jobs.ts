import { beforeAll, describe, expect, it } from 'vitest'
import { readSet } from '../../../../src/store/examples.ts'
import { importExamples } from '../../../../src/store/import.ts'
import type { Store } from '../../../../src/store/store.ts'
import { scoredExamples } from '../../../store/scored.ts'
import { harbourExamples, startJudge } from '../../../support/judge-server.ts'
import { openAdmin } from '../harness.ts'

export function describeJobs(store: () => Store) {
  describe('jobs', () => {
    beforeAll(() => importExamples(store(), 'jobs', scoredExamples()))
    const FIT = { set: 'jobs', activate: true, evaluate: false }

    it('keeps the option at fault with a failed job', async () => {
      const { call } = await openAdmin(store())
      await call('POST /admin/sets/fleeting/examples', scoredExamples())
      const { json: job } = await call('POST /admin/jobs', { kind: 'evaluate', set: 'fleeting' })
      await call('DELETE /admin/sets/fleeting')
      await openAdmin(store(), { work: true })
      const { error } = (await call(`GET /admin/jobs/${job.id}?wait=60`)).json
      expect(error).toMatchObject({ code: 'not_found', option: 'set' })
    })

    it('only enqueues where no worker runs, and a cancelled fit activates nothing', async () => {
      const { call } = await openAdmin(store())
      const dropped = await call('POST /admin/policies/dropped/calibrations', FIT)
      const queued = await call('POST /admin/policies/queued/calibrations', FIT)
      expect(queued).toMatchObject({ status: 202, json: { kind: 'fit', status: 'queued' } })
      await call(`POST /admin/jobs/${dropped.json.id}/cancel`)
      await openAdmin(store(), { work: true })
      const { json: job } = await call(`GET ${queued.headers.get('location')}?wait=60`)
      expect((await call('GET /admin/policies/queued')).json.active).toBe(job.result.calibration)
      expect((await call('GET /admin/policies/dropped')).status).toBe(404)
      const { data } = (await call('GET /admin/jobs?status=cancelled&kind=fit')).json
      expect(data.map(({ id }) => id)).toEqual([dropped.json.id])
    })

    it('makes one job for an idempotency key, and refuses it for another request', async () => {
      const { call } = await openAdmin(store(), { work: true })
      const headers = { 'idempotency-key': 'once' }
      const post = (splits: number) =>
        call('POST /admin/jobs?wait=60', { kind: 'evaluate', set: 'jobs', splits }, { headers })
      const [first, second] = await Promise.all([post(2), post(2)])
      expect(first.json).toMatchObject({ id: second.json.id, result: { splits: 2 } })
      expect((await post(3)).status).toBe(409)
    })

    it('names the option at fault, in the error body', async () => {
      const { call } = await openAdmin(store(), { work: true })
      const fitWith = async (options) =>
        (await call('POST /admin/policies/faulty/calibrations', { ...FIT, ...options })).json.error
      expect(await fitWith({ alpha: 2 })).toMatchObject({ param: 'alpha' })
      const missing = await fitWith({ set: 'absent' })
      expect(missing).toMatchObject({ code: 'not_found', param: 'set' })
      expect(missing.message).not.toContain('--')
    })

    it('tries a failed job again when asked', async () => {
      const { call } = await openAdmin(store(), { work: true })
      await call('POST /admin/sets/growing/examples', scoredExamples(8))
      const request = { ...FIT, kind: 'fit', policy: 'grown', set: 'growing' }
      const { json: job } = await call('POST /admin/jobs?wait=60', request)
      expect(job).toMatchObject({ status: 'failed', error: { code: 'too_few_examples' } })
      await call('POST /admin/sets/growing/examples', scoredExamples(20).slice(8))
      await call(`POST /admin/jobs/${job.id}/retry`)
      const { json: again } = await call(`GET /admin/jobs/${job.id}?wait=60`)
      expect(again).toMatchObject({ status: 'completed', error: null })
      expect((await call(`POST /admin/jobs/${job.id}/retry`)).status).toBe(409)
    })

    it('labels and scores a set with the judge, and a fit then pays for nothing', async () => {
      const server = await startJudge()
      const { call } = await openAdmin(store(), { work: true, resources: { judge: server.judge } })
      await importExamples(store(), 'harbours', harbourExamples(10))
      const run = async (request: object) =>
        (await call('POST /admin/jobs?wait=60', { set: 'harbours', ...request })).json
      expect(await run({ kind: 'label' })).toMatchObject({
        status: 'completed',
        done: 10,
        failed: 0,
      })
      expect((await run({ kind: 'score', scorers: 'entailment' })).result.changed).toBe(10)
      const [{ claims }] = (await readSet(store(), 'harbours')).examples
      expect(claims.map(({ judge }) => judge)).toEqual([true, true, false])
      expect(claims[0].scores.entailment).toBeGreaterThan(claims[2].scores.entailment)

      const paid = server.callsOf('entailment').length
      const options = { scorers: 'entailment', combine: 'mean', evaluate: false }
      expect((await run({ kind: 'fit', policy: 'judged', ...options })).status).toBe('completed')
      expect(server.callsOf('entailment')).toHaveLength(paid)
    })
  })
}
