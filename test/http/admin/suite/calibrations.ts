import { beforeAll, describe, expect, it } from 'vitest'
import { fit, parseCalibration } from '../../../../src/library.ts'
import { importExamples } from '../../../../src/store/import.ts'
import type { Store } from '../../../../src/store/store.ts'
import { scoredExamples } from '../../../store/scored.ts'
import { asLines, openAdmin } from '../harness.ts'

const examples = scoredExamples()

export function describeCalibrations(store: () => Store) {
  describe('policies and calibrations', () => {
    beforeAll(() => importExamples(store(), 'fitted', examples))

    it('fits what the library fits, and keeps its examples and evaluation', async () => {
      const { call } = await openAdmin(store(), { work: true })
      const path = '/admin/policies/whole/calibrations'
      await call('POST /admin/sets/kept/examples', examples)
      const { status, json } = await call(`POST ${path}`, {
        set: 'kept',
        alpha: 0.2,
        activate: true,
      })
      expect([status, json.version, json.active]).toEqual([201, 1, true])
      expect(parseCalibration(json)).toEqual(await fit(examples, { alpha: 0.2, set: 'kept' }))

      await call('PUT /admin/sets/kept/examples/e0/labels', { labels: [false, false] })
      expect(
        (await call(`GET ${path}/${json.id}/examples`)).text
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line)),
      ).toEqual(examples)
      const evaluation = async () => (await call(`GET ${path}/1`)).json.evaluation
      await expect.poll(evaluation, { timeout: 60_000 }).toMatchObject({ alpha: 0.2, splits: 20 })
      await call(`POST ${path}/1/evaluation?wait=60`, { splits: 3 })
      expect((await evaluation()).splits).toBe(3)

      await call('DELETE /admin/sets/kept/examples/e1')
      const { json: job } = await call(`POST ${path}/1/evaluation?wait=60`)
      expect(job.error.message).toContain("1 of the calibration's examples")
    })

    it('answers a fit that cannot be made with its cause', async () => {
      const { call } = await openAdmin(store(), { work: true })
      await call('POST /admin/sets/eight/examples', asLines(scoredExamples(8)))
      const post = (body) => call('POST /admin/policies/refused/calibrations', body)
      const few = await post({ set: 'eight' })
      expect([few.status, few.text]).toEqual([422, expect.stringMatching(/\b9\b/)])
      expect(await post({ set: 'absent' })).toMatchObject({ status: 404 })
      const misspelt = await post({ set: 'fitted', options: { alhpa: 0.1 } })
      expect([misspelt.status, misspelt.text]).toEqual([400, expect.stringContaining('alhpa')])
      expect((await call('GET /admin/policies/refused')).status).toBe(404)
    })

    it('activates by id or version, rolls back, and tells the gateway each time', async () => {
      const { call, changes } = await openAdmin(store())
      const path = '/admin/policies/switched'
      const [one, two] = [await fit(examples), await fit(examples, { alpha: 0.3 })]
      await call(`POST ${path}/calibrations`, one)
      await call(`POST ${path}/calibrations`, { calibration: two })
      expect((await call(`GET ${path}/active`)).status).toBe(404)
      const before = changes.count
      await call(`PUT ${path}/active`, { calibration: one.id })
      await call(`PUT ${path}/active`, { version: 2 })
      expect((await call(`GET ${path}`)).json.active).toBe(two.id)
      await call(`POST ${path}/rollback`)
      expect(changes.count).toBe(before + 3)
      expect((await call(`GET ${path}/active`)).json.id).toBe(one.id)
      expect((await call(`PUT ${path}/active`, {})).json.error.message).toContain('"calibration"')
      expect((await call(`GET ${path}/calibrations`)).json.data).toMatchObject([
        { id: two.id, active: false },
        { id: one.id, active: true },
      ])
      const { json } = await call(`GET ${path}/history?limit=1`)
      expect(json.data).toMatchObject([{ action: 'rollback', by: 'admin token' }])
    })

    it('does not activate a calibration that it could not serve', async () => {
      const { call } = await openAdmin(store())
      const sound = await fit(examples)
      const later = { ...sound, id: 'later', splitter: { ...sound.splitter, version: 99 } }
      await call('POST /admin/policies/guarded/calibrations', {
        calibration: sound,
        activate: true,
      })
      expect((await call('POST /admin/policies/guarded/calibrations', later)).status).toBe(201)
      expect((await call('PUT /admin/policies/guarded/active', { id: 'later' })).status).toBe(409)
      expect((await call('GET /admin/policies/guarded')).json.active).toBe(sound.id)
    })

    it('changes the settings that are sent, and takes back what it gave', async () => {
      const { call } = await openAdmin(store())
      const path = '/admin/policies/tuned'
      await call(`PUT ${path}`, { mode: 'shadow' })
      const { json } = await call(`PUT ${path}`, { settings: { fallback: 'Sorry.' } })
      expect(json).toMatchObject({ mode: 'shadow', fallback: 'Sorry.', active: null })
      expect((await call(`PUT ${path}`, { ...json, explain: true })).json.explain).toBe(true)
      expect((await call(`PUT ${path}`, { mood: 'shadow' })).text).toContain('mood')
      const { data } = (await call('GET /admin/policies')).json
      expect(data).toContainEqual(expect.objectContaining({ name: 'tuned', explain: true }))
    })
  })
}
