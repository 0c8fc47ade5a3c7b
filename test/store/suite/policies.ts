import { sql } from 'drizzle-orm'
import { beforeAll, describe, expect, it } from 'vitest'
import { fit } from '../../../src/library.ts'
import {
  activate,
  fittedVersions,
  listCalibrations,
  listHistory,
  rollBack,
  saveCalibration,
} from '../../../src/store/calibrations.ts'
import { changedKeys, createFirstAdminKey, createKey, revokeKey } from '../../../src/store/keys.ts'
import { migrate } from '../../../src/store/migrate.ts'
import { getPolicy, policyRevisions, savePolicy } from '../../../src/store/policies.ts'
import type { Store } from '../../../src/store/store.ts'
import { scoredExamples } from '../scored.ts'
import { tablesHolding } from './examples.ts'

export function describePolicies(store: () => Store) {
  describe('policies', () => {
    let fits = []
    beforeAll(async () => {
      fits = await Promise.all([0.1, 0.2, 0.3].map((alpha) => fit(scoredExamples(), { alpha })))
    })
    const activeIn = async (name: string) => (await getPolicy(store(), name)).calibration?.id

    it('serves a calibration as it was fitted, once it is activated', async () => {
      const saved = await saveCalibration(store(), 'one', fits[0], { versions: [3, 2 ** 40] })
      expect(saved).toMatchObject({ version: 1, active: false })
      expect(await fittedVersions(store(), saved)).toEqual([3, 2 ** 40])
      expect(await activeIn('one')).toBeUndefined()
      const before = (await policyRevisions(store())).get('one')
      await activate(store(), 'one', 1)
      expect((await getPolicy(store(), 'one')).calibration).toEqual(fits[0])
      expect((await policyRevisions(store())).get('one')).toBeGreaterThan(before)
    })

    it('numbers versions without gaps when saves race, and a repeat keeps its number', async () => {
      const save = (calibration) =>
        saveCalibration(store(), 'race', calibration, { activate: true })
      await Promise.all([...fits, fits[0]].map(save))
      const { data } = await listCalibrations(store(), 'race')
      expect(data.map(({ version }) => version)).toEqual([3, 2, 1])
      expect(data.filter(({ active }) => active)).toHaveLength(1)
    })

    it('rolls back one activation at a time, and records who did what', async () => {
      for (const each of [fits[0], fits[1], fits[0]]) {
        await saveCalibration(store(), 'back', each, { activate: true, by: 'ann' })
      }
      await savePolicy(store(), 'back', { mode: 'shadow' }, 'cy')
      expect((await rollBack(store(), 'back', { by: 'bo' })).id).toBe(fits[1].id)
      expect((await rollBack(store(), 'back', { by: 'bo' })).id).toBe(fits[0].id)
      await expect(rollBack(store(), 'back')).rejects.toThrow('no earlier activation')
      const { data } = await listHistory(store(), 'back', { limit: 4 })
      expect(data).toMatchObject([
        { action: 'rollback', by: 'bo', calibration: fits[0].id, previous: fits[1].id },
        { action: 'rollback', by: 'bo' },
        { action: 'configure', by: 'cy', settings: { mode: 'shadow' } },
        { action: 'activate', by: 'ann' },
      ])
    })

    it("refuses another policy's calibration, and an edited one under a stored id", async () => {
      await saveCalibration(store(), 'mine', fits[0], { activate: true })
      await saveCalibration(store(), 'theirs', fits[1])
      await expect(activate(store(), 'mine', fits[1].id)).rejects.toThrow('has no calibration')
      await expect(saveCalibration(store(), 'mine', { ...fits[0], seed: 9 })).rejects.toThrow(
        'edited',
      )
      expect(await activeIn('mine')).toBe(fits[0].id)
    })

    it.each([
      `update claimgate.calibrations set body = '{}'`,
      'delete from claimgate.policy_versions',
      'truncate claimgate.policy_history',
    ])('refuses %s', async (statement) => {
      const change = store().run((db) => db.execute(sql.raw(statement)))
      await expect(change).rejects.toThrow('cannot be changed')
    })

    it('merges settings, and stores none of a bad patch', async () => {
      await savePolicy(store(), 'set', { fallback: 'Sorry.' })
      await savePolicy(store(), 'set', { explain: true })
      await expect(savePolicy(store(), 'set', { fallback: '', mode: 'x' })).rejects.toThrow('mode')
      const { settings } = await getPolicy(store(), 'set')
      expect(settings).toMatchObject({ fallback: 'Sorry.', explain: true, mode: 'enforce' })
    })
  })

  describe('keys', () => {
    it('stores only a hash, and tells of a revocation', async () => {
      const { id, key } = await createKey(store(), { role: 'client' })
      expect(await tablesHolding(store(), key.slice(id.length + 1))).toEqual([])
      const { revision, keys } = await changedKeys(store())
      expect(keys.map((each) => each.id)).toContain(id)
      expect(await changedKeys(store(), revision)).toBeUndefined()
      await revokeKey(store(), id)
      const changed = await changedKeys(store(), revision)
      expect(changed.keys.find((each) => each.id === id).revokedAt).not.toBeNull()
    })

    it('gives the first admin key to one of the servers that ask at once', async () => {
      const made = await Promise.all([1, 2, 3].map(() => createFirstAdminKey(store())))
      expect(made.filter(Boolean)).toHaveLength(1)
    })
  })

  it('migrates once, and refuses a database from a later release', async () => {
    expect(await migrate(store())).toBe(0)
    await store().execute(`insert into claimgate.migrations (hash) values ('later')`)
    await expect(migrate(store())).rejects.toThrow('A newer Claimgate')
    await store().execute(`delete from claimgate.migrations where hash = 'later'`)
  })
}
