// A sample is a fixed set of a policy's random answers, which is labelled the short way. Its partial
// labels stay on the captures, and enter no set, so nothing can train on them.
import { and, asc, desc, eq, inArray, isNull, max, sql } from 'drizzle-orm'
import { InputError } from '../../errors.ts'
import { lockPolicy } from '../policies.ts'
import { captures, type SampleClaim } from '../schema/monitoring.ts'
import type { Database, Store } from '../store.ts'
import { type Capture, findCapture, inQueue } from './captures.ts'

export interface Sample {
  number: number
  /** The id of the calibration whose score orders the claims. */
  score: string
  captures: Capture[]
}

/** A sample is drawn from this many times as many of the newest answers, so that it is recent and no one burst. */
const POOL_FACTOR = 5

const isUndrawn = (policy: string): ReturnType<typeof and> =>
  and(inQueue({ policy, kind: 'random' }), isNull(captures.sample))

async function latestNumber(db: Database, policy: string): Promise<number> {
  const [{ latest }] = await db
    .select({ latest: max(captures.sample) })
    .from(captures)
    .where(inQueue({ policy, kind: 'random' }))
  return latest ?? 0
}

/** The policy's latest sample, if it has one. */
export function readSample(store: Store, policy: string): Promise<Sample | undefined> {
  return store.run(async (db) => {
    const number = await latestNumber(db, policy)
    const where = and(inQueue({ policy, kind: 'random' }), eq(captures.sample, number))
    const rows = await db.select().from(captures).where(where).orderBy(asc(captures.id))
    const score = rows[0]?.sampleScore
    return score ? { number, score, captures: rows } : undefined
  })
}

export function countUndrawn(store: Store, policy: string): Promise<number> {
  return store.run((db) => db.$count(captures, isUndrawn(policy)))
}

export interface Draw {
  /** The sample to start, or to add to. */
  number: number
  score: string
  /** How many answers it should then have. A repeated request adds none. */
  size: number
}

/** Draws at random, whatever an answer says and whether or not it has labels. */
export function drawSample(store: Store, policy: string, draw: Draw): Promise<void> {
  return store.transaction(async (tx) => {
    const { settings } = await lockPolicy(tx, policy)
    const isDrawn = and(inQueue({ policy, kind: 'random' }), eq(captures.sample, draw.number))
    const wanted = draw.size - (await tx.$count(captures, isDrawn))
    if (wanted <= 0) return
    const pool = tx
      .select({ id: captures.id })
      .from(captures)
      .where(isUndrawn(policy))
      .orderBy(desc(captures.id))
      .limit(POOL_FACTOR * wanted)
      .as('pool')
    const chosen = tx.select({ id: pool.id }).from(pool).orderBy(sql`random()`).limit(wanted)
    const isKept = settings.capture?.keepLabelled || undefined
    await tx
      .update(captures)
      .set({ sample: draw.number, sampleScore: draw.score, isKept })
      .where(inArray(captures.id, chosen))
  })
}

/** The first scores stay, since labels may already hang on them. */
export async function saveSampleClaims(
  store: Store,
  id: number,
  sampleClaims: SampleClaim[],
): Promise<void> {
  const where = and(eq(captures.id, id), isNull(captures.sampleClaims))
  await store.run((db) => db.update(captures).set({ sampleClaims }).where(where))
}

/** Sets the labels of some claims, by their index. An undefined label takes one back. */
export function labelSampleClaims(
  store: Store,
  { id, policy }: Pick<Capture, 'id' | 'policy'>,
  labels: ReadonlyMap<number, boolean | undefined>,
): Promise<void> {
  return store.transaction(async (tx) => {
    await lockPolicy(tx, policy)
    const claims = (await findCapture(tx, id)).sampleClaims ?? []
    if ([...labels.keys()].some((index) => !claims[index])) {
      throw new InputError('This answer has no such claim. Load the page again.')
    }
    const sampleClaims = claims.map((claim, index) =>
      labels.has(index) ? { ...claim, label: labels.get(index) } : claim,
    )
    await tx.update(captures).set({ sampleClaims }).where(eq(captures.id, id))
  })
}
