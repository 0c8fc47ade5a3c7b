import { and, asc, eq, gt, type SQL } from 'drizzle-orm'
import type { Example } from '../core/example.ts'
import { NotFoundError } from '../errors.ts'
import { cachePrefix } from '../scorers/cache.ts'
import { isAmong } from './bulk.ts'
import { digestOf } from './digest.ts'
import { type Page, type PageQuery, paginate, positionOf } from './page.ts'
import { judgeReplies } from './schema/cache.ts'
import { examples, sets } from './schema/examples.ts'
import { currentIn, lockSet, setId } from './sets.ts'
import type { Database, Store } from './store.ts'
import {
  contentOf,
  type Label,
  labelsOf,
  readVersions,
  type StoredExample,
  writeVersions,
} from './versions.ts'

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

async function readCurrent(db: Database, set: number, key: string): Promise<StoredExample> {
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

/** A label that stands keeps its author. A new or changed one is credited to `by`. */
function credit(before: StoredExample, after: Example, by: string): Label[] {
  const earlier = new Map(before.labels.map((label) => [`${label.claim} ${label.kind}`, label]))
  return labelsOf(after).map((label) => {
    const old = earlier.get(`${label.claim} ${label.kind}`)
    const sameClaim =
      before.example.claims?.[label.claim]?.text === after.claims?.[label.claim].text
    return old && sameClaim && old.value === label.value ? old : { ...label, givenBy: by }
  })
}

/**
 * Replaces an example by what `change` makes of its latest version, so that two writers lose
 * nothing of each other's work. The earlier version stays for the calibrations that used it.
 */
export function reviseExample(
  store: Store,
  setName: string,
  key: string,
  change: (example: Example) => Example,
  by: string,
): Promise<Example> {
  return store.transaction(async (tx) => {
    const set = await lockSet(tx, setName)
    const before = await readCurrent(tx, set, key)
    const example = change(structuredClone(before.example))
    const content = contentOf(example)
    if (content === contentOf(before.example)) return example
    const { position, version: replaces } = before
    const labels = credit(before, example, by)
    const digest = await digestOf(content)
    await writeVersions(tx, set, [{ key, position, digest, example, labels, replaces }], by)
    return example
  })
}

const VERSIONS_A_DELETE = 500

/** Claims, labels and scores go with their version. The judge's replies may quote it, so they too. */
async function erase(tx: Database, where: SQL | undefined): Promise<void> {
  const rows = await tx.select({ version: examples.version }).from(examples).where(where)
  for (let from = 0; from < rows.length; from += VERSIONS_A_DELETE) {
    const versions = rows.slice(from, from + VERSIONS_A_DELETE).map(({ version }) => version)
    const sources = await tx
      .delete(examples)
      .where(isAmong(examples.version, versions))
      .returning({ prompt: examples.prompt, context: examples.context })
    const prefixes = sources.map(({ prompt, context }) =>
      cachePrefix({ prompt: prompt ?? undefined, context: context ?? undefined }),
    )
    await tx.delete(judgeReplies).where(isAmong(judgeReplies.prefix, prefixes))
  }
}

/** Deletes every version, text included. Calibrations hold no text, and keep serving. */
export function deleteExample(store: Store, setName: string, key: string): Promise<void> {
  return store.transaction(async (tx) => {
    const set = await lockSet(tx, setName)
    await readCurrent(tx, set, key)
    await erase(tx, and(eq(examples.set, set), eq(examples.key, key)))
  })
}

/** As `deleteExample`, inside the caller's transaction. What is gone already is passed over. */
export async function eraseExamples(tx: Database, setName: string, keys: string[]): Promise<void> {
  const named = tx.select({ id: sets.id }).from(sets).where(eq(sets.name, setName))
  const [set] = keys.length > 0 ? await named.for('no key update') : []
  if (set) await erase(tx, and(eq(examples.set, set.id), isAmong(examples.key, keys)))
}

export function deleteSet(store: Store, name: string): Promise<void> {
  return store.transaction(async (tx) => {
    const set = await lockSet(tx, name)
    await erase(tx, eq(examples.set, set))
    await tx.delete(sets).where(eq(sets.id, set))
  })
}
