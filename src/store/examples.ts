import { and, asc, eq, gt } from 'drizzle-orm'
import type { Example } from '../core/example.ts'
import { NotFoundError } from '../errors.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { readVersions, type StoredExample } from './read-versions.ts'
import { examples } from './schema/examples.ts'
import { currentIn, setId } from './sets.ts'
import type { Database, Store } from './store.ts'

const VERSIONS_A_READ = 250

/** The set as it stands now. Versions never change, so the list is a consistent snapshot. */
export function currentVersions(store: Store, set: string): Promise<number[]> {
  return store.run(async (db) => {
    const rows = await db
      .select({ version: examples.version })
      .from(examples)
      .where(currentIn(await setId(db, set)))
      .orderBy(asc(examples.position))
    return rows.map(({ version }) => version)
  })
}

export async function* streamVersions(
  store: Store,
  versions: number[],
): AsyncGenerator<StoredExample> {
  for (let from = 0; from < versions.length; from += VERSIONS_A_READ) {
    yield* await store.run((db) => readVersions(db, versions.slice(from, from + VERSIONS_A_READ)))
  }
}

/** A set's examples in import order. No transaction stays open, so the reader may write. */
export async function* streamExamples(store: Store, set: string): AsyncGenerator<StoredExample> {
  yield* streamVersions(store, await currentVersions(store, set))
}

export interface Snapshot {
  examples: Example[]
  /** One for each example. Saved with a calibration, they record exactly what it was fitted on. */
  versions: number[]
}

export async function readSnapshot(store: Store, versions: number[]): Promise<Snapshot> {
  const snapshot: Snapshot = { examples: [], versions: [] }
  for await (const { example, version } of streamVersions(store, versions)) {
    snapshot.examples.push(example)
    snapshot.versions.push(version)
  }
  return snapshot
}

export async function readSet(store: Store, set: string): Promise<Snapshot> {
  return readSnapshot(store, await currentVersions(store, set))
}

export function listExamples(
  store: Store,
  set: string,
  query: PageQuery = {},
): Promise<Page<StoredExample>> {
  const after = gt(examples.position, positionOf(query, 'rising'))
  return store.run(async (db) => {
    const where = and(currentIn(await setId(db, set)), after)
    const { data, next } = await paginate(
      query,
      (count) =>
        db
          .select({ version: examples.version, position: examples.position })
          .from(examples)
          .where(where)
          .orderBy(asc(examples.position))
          .limit(count),
      ({ position }) => position,
    )
    const versions = data.map(({ version }) => version)
    return { data: await readVersions(db, versions), next }
  })
}

export async function readCurrent(db: Database, set: number, key: string): Promise<StoredExample> {
  const rows = await db
    .select({ version: examples.version })
    .from(examples)
    .where(and(currentIn(set), eq(examples.key, key)))
  const [found] = await readVersions(
    db,
    rows.map(({ version }) => version),
  )
  if (!found) throw new NotFoundError(`The set has no example with the id ${JSON.stringify(key)}.`)
  return found
}

export function getExample(store: Store, set: string, key: string): Promise<StoredExample> {
  return store.run(async (db) => readCurrent(db, await setId(db, set), key))
}
