import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { policySettingsSchema } from '../../../src/core/policy.ts'
import { UnavailableError } from '../../../src/errors.ts'
import { describeFailure } from '../../../src/service/jobs/run.ts'
import { type Runner, startWorker } from '../../../src/service/jobs/worker.ts'
import { createBatch, listResults, saveResults } from '../../../src/store/batches.ts'
import { cancelJob, completeJob, createJob, getJob, sweepJobs } from '../../../src/store/jobs.ts'
import type { Store } from '../../../src/store/store.ts'

const PATIENTLY = { timeout: 60_000 }

export function describeQueue(store: () => Store) {
  describe('the queue', () => {
    const newJob = async () => (await createJob(store(), { kind: 'fit', input: {}, owner: 'o' })).id
    const setTask = (job: string, change: string) =>
      store().execute(`update claimgate_queue.job set ${change} where data ->> 'job' = $1`, [job])
    const finish: Runner = ({ job }) =>
      completeJob(store(), job, async () => ({})).then(() => undefined)
    const hang: Runner = (_, signal) =>
      new Promise((resolve) => signal.addEventListener('abort', () => resolve(undefined)))

    async function workWith(runner: Runner) {
      const run = vi.fn(runner)
      const worker = await startWorker({ store: store(), runners: [run] })
      onTestFinished(worker.stop)
      await vi.waitFor(() => expect(run).toHaveBeenCalled(), PATIENTLY)
      return { ...worker, run }
    }
    const ends = (id: string, expected: object) =>
      expect.poll(() => getJob(store(), id), PATIENTLY).toMatchObject(expected)

    it('hands a running task to the next worker when one stops', async () => {
      const id = await newJob()
      await setTask(id, 'retry_limit = 0')
      await (await workWith(hang)).stop()
      await workWith(finish)
      await ends(id, { status: 'completed' })
    })

    it('takes over a task whose lease has run out', async () => {
      const id = await newJob()
      await setTask(id, `state = 'active', started_on = now() - interval '16 s', retry_delay = 0`)
      await workWith(finish)
      await ends(id, { status: 'completed' })
    })

    it('tries again after a failure that may pass, and not after another', async () => {
      const id = await newJob()
      await setTask(id, 'retry_delay = 0')
      const errors = [new UnavailableError('Later.'), new TypeError('private text')]
      const { run } = await workWith(async () => describeFailure(errors.shift()))
      await ends(id, { status: 'failed', error: { code: 'internal_error' } })
      expect(run).toHaveBeenCalledTimes(2)
      expect(JSON.stringify(await getJob(store(), id))).not.toContain('private')
    })

    it('stops a running task when its job is cancelled, and commits nothing for it', async () => {
      const id = await newJob()
      const { run } = await workWith(hang)
      await cancelJob(store(), id)
      await expect.poll(() => run.mock.calls[0][1].aborted, PATIENTLY).toBe(true)
      const effect = vi.fn()
      await completeJob(store(), id, effect)
      expect(effect).not.toHaveBeenCalled()
    })

    it('fails a job whose tries are used up, and deletes it after 30 days', async () => {
      const [spent, waiting] = [await newJob(), await newJob()]
      await setTask(spent, `state = 'failed'`)
      await sweepJobs(store())
      expect(await getJob(store(), spent)).toMatchObject({ error: { code: 'abandoned' } })
      expect((await getJob(store(), waiting)).status).toBe('queued')
      await cancelJob(store(), waiting)
      const age = `update claimgate.jobs set finished_at = now() - interval '31 days' where id = $1`
      await store().execute(age, [spent])
      await sweepJobs(store())
      await expect(getJob(store(), spent)).rejects.toThrow('no job')
      expect((await getJob(store(), waiting)).status).toBe('cancelled')
    })

    it('lets owners take turns, however many tasks one of them has waiting', async () => {
      const input = { policy: 'p', calibration: 'c', settings: policySettingsSchema.parse({}) }
      const owners = new Map<string, string>()
      for (const [owner, items] of [
        ['a', 400],
        ['a', 100],
        ['b', 200],
        ['c', 1],
      ] as const) {
        owners.set((await createBatch(store(), { input, owner }, Array(items).fill('x'))).id, owner)
      }
      const { run } = await workWith(async () => undefined)
      const order = () => run.mock.calls.flatMap(([{ job }]) => owners.get(job) ?? []).join('')
      await expect.poll(() => order().length, PATIENTLY).toBe(8)
      expect(order()).toMatch(/^a[abc]{3}[ab]{2}aa$/)
      expect(order().indexOf('c')).toBeLessThan(4)
      for (const id of owners.keys()) await cancelJob(store(), id)
    })

    it("keeps an item's first result, and counts it once", async () => {
      const input = { policy: 'p', calibration: 'c', settings: policySettingsSchema.parse({}) }
      const batch = await createBatch(store(), { input, owner: 'o' }, ['a', 'b', 'c'])
      const result = (message: string) => ({ error: { code: 'x', message } })
      await saveResults(store(), batch.id, [[0, result('first \0')]])
      await saveResults(store(), batch.id, [
        [0, result('second')],
        [1, result('second')],
      ])
      expect(await cancelJob(store(), batch.id)).toMatchObject({ done: 2, failed: 2 })
      const { data } = await listResults(store(), batch)
      expect(data.map(({ error }) => error?.message)).toEqual(['first \0', 'second', undefined])
    })
  })
}
