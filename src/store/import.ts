import { and, count, eq, max, sql } from 'drizzle-orm'
import * as z from 'zod'
import type { Example } from '../core/example.ts'
import { ConflictError, InputError } from '../errors.ts'
import { inChunks, isAmong } from './bulk.ts'
import { digestOf } from './digest.ts'
import { examples } from './schema/examples.ts'
import { currentIn, lockOrCreateSet } from './sets.ts'
import type { Database, Store } from './store.ts'
import { contentOf, type Draft, labelsOf, writeVersions } from './versions.ts'

export const importResultSchema = z.object({
  set: z.string(),
  added: z.int(),
  updated: z.int(),
  unchanged: z.int().describe('Examples that the set already had.'),
  total: z.int().describe('Examples in the set afterwards.'),
})

export type ImportResult = z.output<typeof importResultSchema>

export interface ImportOptions {
  /** Lets an example replace a stored one that has the same id and other content. */
  update?: boolean
  by?: string
}

type Examples = Iterable<Example> | AsyncIterable<Example>

interface Incoming {
  example: Example
  content: string
  /** Its place in the input, from 1. */
  number: number
}

/** What the set holds under one key. */
interface Known {
  /** Of every version, so that a file still matches after its examples were scored or labelled. */
  digests: Set<string>
  current?: { version?: number; position: number; digest: string; fromThisImport: boolean }
}

interface Progress extends ImportOptions {
  set: number
  nextPosition: number
  /** Versions above this were written by this import. */
  lastVersion: number
  counts: Pick<ImportResult, 'added' | 'updated' | 'unchanged'>
}

const LONGEST_ID = 500

async function* numbered(source: Examples): AsyncGenerator<Incoming> {
  let number = 0
  for await (const example of source) {
    number++
    if ((example.id?.length ?? 0) > LONGEST_ID) {
      throw new InputError(`Example ${number}: id: it may have at most ${LONGEST_ID} characters.`)
    }
    yield { example, content: contentOf(example), number }
  }
}

async function lookUp(
  tx: Database,
  progress: Progress,
  keys: string[],
): Promise<Map<string, Known>> {
  const { key, version, position, digest, replacedAt } = examples
  const rows = await tx
    .select({ key, version, position, digest, replacedAt })
    .from(examples)
    .where(and(eq(examples.set, progress.set), isAmong(key, keys)))
  const known = new Map<string, Known>()
  for (const row of rows) {
    const entry = known.get(row.key) ?? { digests: new Set() }
    entry.digests.add(row.digest)
    if (row.replacedAt === null) {
      entry.current = { ...row, fromThisImport: row.version > progress.lastVersion }
    }
    known.set(row.key, entry)
  }
  return known
}

function decide(
  { example, number }: Incoming,
  digest: string,
  known: Known | undefined,
  update = false,
): keyof Progress['counts'] {
  if (!known?.current) return 'added'
  const replacing = update && Boolean(example.id)
  if (replacing ? known.current.digest === digest : known.digests.has(digest)) return 'unchanged'
  const opening = `Example ${number} has the id ${JSON.stringify(example.id)}`
  if (known.current.fromThisImport) {
    throw new ConflictError(
      `${opening}, as an earlier one with other content does. Give each its own id. Nothing was imported.`,
    )
  }
  if (replacing) return 'updated'
  throw new ConflictError(
    `${opening}, which the set already has with other content. To replace it, import with ` +
      '--update (?update=true over HTTP); to keep both, give it another id. Nothing was imported.',
  )
}

async function importChunk(tx: Database, progress: Progress, chunk: Incoming[]): Promise<void> {
  const digests = await Promise.all(chunk.map(({ content }) => digestOf(content)))
  const keys = chunk.map(({ example }, index) => example.id || digests[index])
  const known = await lookUp(tx, progress, keys)
  const drafts: Draft[] = []
  for (const [index, incoming] of chunk.entries()) {
    const [key, digest, { example }] = [keys[index], digests[index], incoming]
    const outcome = decide(incoming, digest, known.get(key), progress.update)
    progress.counts[outcome]++
    if (outcome === 'unchanged') continue
    const stored = known.get(key)?.current
    const position = stored?.position ?? progress.nextPosition++
    const replaces = stored?.version
    drafts.push({ key, position, digest, example, labels: labelsOf(example), replaces })
    known.set(key, {
      digests: new Set([digest]),
      current: { position, digest, fromThisImport: true },
    })
  }
  await writeVersions(tx, progress.set, drafts, progress.by)
}

async function begin(tx: Database, name: string, options: ImportOptions): Promise<Progress> {
  const set = await lockOrCreateSet(tx, name, options.by)
  // The statistics know nothing of rows that this transaction adds, and would choose to scan them.
  await tx.execute(sql`set local enable_seqscan = off`)
  const [{ position }] = await tx
    .select({ position: max(examples.position) })
    .from(examples)
    .where(currentIn(set))
  const [{ version }] = await tx.select({ version: max(examples.version) }).from(examples)
  const counts = { added: 0, updated: 0, unchanged: 0 }
  return { ...options, set, nextPosition: (position ?? -1) + 1, lastVersion: version ?? 0, counts }
}

/** `importExamples`, inside the caller's transaction. */
export async function importWithin(
  tx: Database,
  name: string,
  source: Examples,
  options: ImportOptions,
): Promise<ImportResult> {
  const progress = await begin(tx, name, options)
  for await (const chunk of inChunks(numbered(source), ({ content }) => content.length)) {
    await importChunk(tx, progress, chunk)
  }
  const [{ total }] = await tx
    .select({ total: count() })
    .from(examples)
    .where(currentIn(progress.set))
  return { set: name, ...progress.counts, total }
}

/**
 * Adds examples to a set, creating it if need be: all of them, or none if anything fails. Examples
 * with distinct ids are distinct; those without an id are told apart by content. `source` is read
 * inside the transaction, so it must not query the store.
 */
export function importExamples(
  store: Store,
  name: string,
  source: Examples,
  options: ImportOptions = {},
): Promise<ImportResult> {
  return store.transaction((tx) => importWithin(tx, name, source, options), 'imports')
}
