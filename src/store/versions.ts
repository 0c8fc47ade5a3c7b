import { asc, sql } from 'drizzle-orm'
import { canonicalJson } from '../core/content-hash.ts'
import type { Example, ExampleClaim } from '../core/example.ts'
import { insertMany, isAmong } from './bulk.ts'
import { NOW } from './schema/columns.ts'
import { claims, examples, labels, scores } from './schema/examples.ts'
import { type Database, rowsOf } from './store.ts'

export type Label = Omit<typeof labels.$inferSelect, 'version'>

export interface Draft {
  key: string
  position: number
  digest: string
  example: Example
  labels: Label[]
  /** The version that it takes the place of. */
  replaces?: number
}

interface Version extends Draft {
  version: number
}

/** What two examples share when they are the same. The id is no part of it. */
export function contentOf({ id: _id, ...content }: Example): string {
  return canonicalJson(content)
}

/** The labels in an example, credited as the example itself credits them. */
export function labelsOf({ claims = [], labelledBy }: Example): Label[] {
  return claims.flatMap(({ label, judge }, claim) => {
    const found: Label[] = []
    if (label !== undefined) {
      found.push({ claim, kind: 'reference', value: label, givenBy: labelledBy ?? null })
    }
    if (judge !== undefined) found.push({ claim, kind: 'judge', value: judge, givenBy: null })
    return found
  })
}

function exampleRow(draft: Version, set: number, by?: string): typeof examples.$inferInsert {
  const { version, key, position, digest } = draft
  const { prompt, response, context, claims, ...details } = draft.example
  const labelled =
    details.errors !== undefined || (claims?.every(({ label }) => label !== undefined) ?? false)
  return {
    ...{ version, set, key, position, digest, prompt, response, context, details, labelled },
    claimCount: claims?.length,
    createdBy: by,
  }
}

function forEachClaim<Row>(
  versions: Version[],
  rowsFor: (each: ExampleClaim, version: number, claim: number) => Row | Row[],
): Row[] {
  return versions.flatMap(({ version, example }) =>
    (example.claims ?? []).flatMap((each, claim) => rowsFor(each, version, claim)),
  )
}

async function insertClaims(tx: Database, versions: Version[]): Promise<void> {
  const claimRows = forEachClaim(versions, ({ text, span, errorTypes }, version, claim) => {
    return { version, claim, text, start: span?.[0], end: span?.[1], errorTypes }
  })
  const scoreRows = forEachClaim(versions, (each, version, claim) =>
    Object.entries(each.scores ?? {}).map(([name, value], position) => {
      return { version, claim, position, name, value }
    }),
  )
  const labelRows = versions.flatMap(({ version, labels }) =>
    labels.map((label) => ({ version, ...label })),
  )
  await insertMany(tx, claims, claimRows)
  await insertMany(tx, labels, labelRows)
  await insertMany(tx, scores, scoreRows)
}

/** Stores each draft as its example's current version. The caller holds the set's lock. */
export async function writeVersions(
  tx: Database,
  set: number,
  drafts: Draft[],
  by?: string,
): Promise<void> {
  if (drafts.length === 0) return
  const replaced = drafts.flatMap(({ replaces }) => replaces ?? [])
  if (replaced.length > 0) {
    await tx.update(examples).set({ replacedAt: NOW }).where(isAmong(examples.version, replaced))
  }
  const numbers = await rowsOf<{ next: string | number }>(
    tx,
    sql`select nextval('claimgate.examples_version_seq') as next
        from generate_series(1, ${drafts.length}::int)`,
  )
  const versions = drafts.map((draft, index) => ({
    ...draft,
    version: Number(numbers[index].next),
  }))
  await insertMany(
    tx,
    examples,
    versions.map((version) => exampleRow(version, set, by)),
  )
  await insertClaims(tx, versions)
}

export interface StoredExample {
  /** Its id, or a digest if it came without one. */
  key: string
  version: number
  position: number
  example: Example
  /** The labels in `example`, with who gave each. */
  labels: Label[]
}

function toStored(row: typeof examples.$inferSelect): StoredExample {
  const { key, version, position, prompt, response, context, details, claimCount } = row
  const example: Example = {
    ...details,
    ...(prompt !== null && { prompt }),
    ...(response !== null && { response }),
    ...(context !== null && { context }),
    ...(claimCount !== null && { claims: [] }),
  }
  return { key, version, position, example, labels: [] }
}

function toClaim({ text, start, end, errorTypes }: typeof claims.$inferSelect): ExampleClaim {
  return {
    text,
    ...(start !== null && end !== null && { span: [start, end] }),
    ...(errorTypes !== null && { errorTypes }),
  }
}

/** Whole examples, in the order asked for. A version that has been deleted is left out. */
export async function readVersions(db: Database, versions: number[]): Promise<StoredExample[]> {
  if (versions.length === 0) return []
  const [claimRows, labelRows, scoreRows] = await Promise.all([
    db.select().from(claims).where(isAmong(claims.version, versions)).orderBy(asc(claims.claim)),
    db
      .select()
      .from(labels)
      .where(isAmong(labels.version, versions))
      .orderBy(asc(labels.claim), asc(labels.kind)),
    db.select().from(scores).where(isAmong(scores.version, versions)).orderBy(asc(scores.position)),
  ])
  // Read last, so that an example deleted meanwhile is missing altogether, and never in part.
  const rows = await db.select().from(examples).where(isAmong(examples.version, versions))
  const found = new Map(rows.map((row) => [row.version, toStored(row)]))

  for (const row of claimRows) found.get(row.version)?.example.claims?.push(toClaim(row))
  for (const { version, ...label } of labelRows) {
    const stored = found.get(version)
    const claim = stored?.example.claims?.[label.claim]
    if (claim) claim[label.kind === 'judge' ? 'judge' : 'label'] = label.value
    stored?.labels.push(label)
  }
  for (const row of scoreRows) {
    const claim = found.get(row.version)?.example.claims?.[row.claim]
    if (claim) claim.scores = { ...claim.scores, [row.name]: row.value }
  }
  return versions.flatMap((version) => found.get(version) ?? [])
}
