import { asc } from 'drizzle-orm'
import type { Example, ExampleClaim } from '../core/example.ts'
import { isAmong } from './bulk.ts'
import { claims, examples, labels, scores } from './schema/examples.ts'
import type { Database } from './store.ts'
import type { Label } from './write-versions.ts'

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
