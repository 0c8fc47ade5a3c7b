import { sql } from 'drizzle-orm'
import { describe, expect, it } from 'vitest'
import { InputError } from '../../../src/errors.ts'
import { cachePrefix } from '../../../src/scorers/cache.ts'
import { storedCache } from '../../../src/store/cache.ts'
import {
  deleteExample,
  deleteSet,
  getExample,
  listExamples,
  readSet,
  readSnapshot,
  reviseExample,
} from '../../../src/store/examples.ts'
import { importExamples } from '../../../src/store/import.ts'
import { getSet } from '../../../src/store/sets.ts'
import { rowsOf, type Store } from '../../../src/store/store.ts'

const numbered = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ id: `e${index}`, response: `Answer ${index}.` }))

/** The tables in which any row holds `text`. */
export function tablesHolding(store: Store, text: string) {
  return store.run(async (db) => {
    const tables = await rowsOf<{ name: string }>(
      db,
      sql`select schemaname || '.' || tablename as name from pg_tables where schemaname like 'claimgate%'`,
    )
    const holding = []
    for (const { name } of tables) {
      const query = sql`select 1 from ${sql.raw(name)} t where strpos(t::text, ${text}) > 0`
      if ((await rowsOf(db, query)).length > 0) holding.push(name)
    }
    return holding.sort()
  })
}

export function describeExamples(store: () => Store) {
  describe('importing', () => {
    it('gives back every field, and any string, exactly', async () => {
      const odd = "\ufeff'); drop table x; -- \0 \ud800 \uffff0041 \\u0000 😀 \u2028"
      const examples = [
        {
          ...{
            id: odd,
            prompt: odd,
            response: odd,
            context: '',
            samples: [odd],
            group: ['a', odd],
          },
          ...{ turn: 0, features: { views: 1e-300, [odd]: true }, labelledBy: 'model' },
          claims: [
            { text: odd, span: [0, 4], label: false, judge: true, errorTypes: [odd] },
            { text: '', scores: { z: 0.1 + 0.2, a: -1e308, [odd]: 5e-324 } },
          ],
        },
        { response: '123', errors: [] },
        { claims: [] },
      ]
      await importExamples(store(), "it's odd", examples)
      const read = (await readSet(store(), "it's odd")).examples
      expect(read).toEqual(examples)
      expect(Object.keys(read[0].claims[1].scores)).toEqual(['z', 'a', odd])
    })

    it('adds nothing the second time, with ids or without', async () => {
      const examples = [...numbered(600), { response: 'No id.' }]
      expect(await importExamples(store(), 'twice', examples)).toMatchObject({ added: 601 })
      const again = await importExamples(store(), 'twice', examples.toReversed())
      expect(again).toMatchObject({ added: 0, unchanged: 601, total: 601 })
      expect((await readSet(store(), 'twice')).examples).toEqual(examples)
    })

    it('adds each example once when two imports race', async () => {
      const both = await Promise.all(
        [1, 2].map(() => importExamples(store(), 'race', numbered(50))),
      )
      expect(both.map(({ added }) => added).sort()).toEqual([0, 50])
    })

    it('imports nothing when the input fails after a chunk was written', async () => {
      async function* breaking() {
        yield* numbered(600)
        throw new InputError('line 601')
      }
      await expect(importExamples(store(), 'half', breaking())).rejects.toThrow('line 601')
      await expect(getSet(store(), 'half')).rejects.toThrow('no set named "half"')
    })

    it('replaces an example only when told to, and never within one input', async () => {
      await importExamples(store(), 'clash', numbered(2))
      const changed = { id: 'e0', response: 'Other.' }
      await expect(importExamples(store(), 'clash', [changed])).rejects.toThrow('--update')
      const twins = [changed, { id: 'e0', response: 'Third.' }]
      await expect(importExamples(store(), 'clash', twins, { update: true })).rejects.toThrow(
        'Example 2 has the id "e0"',
      )
      await importExamples(store(), 'clash', [changed], { update: true })
      expect((await readSet(store(), 'clash')).examples).toEqual([changed, numbered(2)[1]])
    })
  })

  describe('a set', () => {
    const example = { id: 'a', claims: [{ text: 'One.', label: true }, { text: 'Two.' }] }
    const change = (set: string, fields: object, by: string) =>
      reviseExample(
        store(),
        set,
        'a',
        ({ claims: [first, second], ...rest }) => ({
          ...rest,
          claims: [first, { ...second, ...fields }],
        }),
        by,
      )

    it('is paged with no gap and no repeat', async () => {
      await importExamples(store(), 'paged', numbered(4))
      const first = await listExamples(store(), 'paged', { limit: 2 })
      await deleteExample(store(), 'paged', 'e0')
      const second = await listExamples(store(), 'paged', { limit: 2, cursor: first.next })
      expect([...first.data, ...second.data].map(({ key }) => key)).toEqual([
        'e0',
        'e1',
        'e2',
        'e3',
      ])
      expect(second.next).toBeNull()
    })

    it('keeps both of two revisions at once, their authors, and the version before', async () => {
      await importExamples(store(), 'revised', [{ ...example, labelledBy: 'ann' }])
      const before = await readSet(store(), 'revised')
      await Promise.all([
        change('revised', { label: false }, 'bo'),
        change('revised', { judge: true }, 'model:small'),
      ])
      expect((await getExample(store(), 'revised', 'a')).labels).toEqual([
        { claim: 0, kind: 'reference', value: true, givenBy: 'ann' },
        { claim: 1, kind: 'judge', value: true, givenBy: 'model:small' },
        { claim: 1, kind: 'reference', value: false, givenBy: 'bo' },
      ])
      expect(await readSnapshot(store(), before.versions)).toEqual(before)
      expect(await getSet(store(), 'revised')).toMatchObject({
        examples: 1,
        labelled: 1,
        claims: 2,
      })
    })

    it('keeps later labels when the first file is imported again', async () => {
      await importExamples(store(), 'again', [example])
      await change('again', { label: false }, 'bo')
      expect(await importExamples(store(), 'again', [example])).toMatchObject({ unchanged: 1 })
      expect((await getExample(store(), 'again', 'a')).example.claims[1].label).toBe(false)
    })

    it.each([
      ['an example', (set: string) => deleteExample(store(), set, 'a')],
      ['a set', (set: string) => deleteSet(store(), set)],
    ])('leaves no text of %s that is deleted', async (set, remove) => {
      const secret = {
        id: 'a',
        prompt: 'Confidential?',
        claims: [{ text: 'Confidential.' }, { text: 'x' }],
      }
      await importExamples(store(), set, [secret])
      await change(set, { label: true }, 'bo')
      const cache = storedCache(store())
      const otherKey = `${cachePrefix({ prompt: 'Other' })}1`
      await cache.set(`${cachePrefix(secret)}1`, '"Confidential"')
      await cache.set(otherKey, '"kept"')
      expect(await tablesHolding(store(), 'Confidential')).toHaveLength(3)
      await remove(set)
      expect(await tablesHolding(store(), 'Confidential')).toEqual([])
      expect(await cache.get(otherKey)).toBe('"kept"')
    })
  })

  it('keeps bound values out of errors', async () => {
    const error = await store()
      .run((db) => db.execute(sql`select ${'private text'}::text::int`))
      .catch((thrown) => thrown)
    expect(error.message).toContain('22P02')
    expect(`${error.stack} ${JSON.stringify(error)} ${error.cause}`).not.toContain('private')
  })
}
