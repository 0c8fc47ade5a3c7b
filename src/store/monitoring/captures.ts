import {
  and,
  count,
  desc,
  eq,
  gt,
  inArray,
  isNotNull,
  isNull,
  lt,
  or,
  type SQL,
  sql,
} from 'drizzle-orm'
import * as z from 'zod'
import { NotFoundError } from '../../errors.ts'
import type { Captured } from '../../monitoring/capture.ts'
import { type Page, pageQuerySchema, paginate, positionOf } from '../page.ts'
import { NOW } from '../schema/columns.ts'
import { CAPTURE_KINDS, captures } from '../schema/monitoring.ts'
import type { Database, Store } from '../store.ts'

export type Capture = typeof captures.$inferSelect
export type CaptureKind = Capture['kind']

/** One policy's random answers, or its flagged ones. */
export type Queue = Pick<Capture, 'policy' | 'kind'>

export interface NewCapture extends Captured, Queue {
  days: number
  requestId?: string
  note?: string
  uncertainty?: number
  wasStreamed?: boolean
  wasJson?: boolean
}

export const captureQuerySchema = pageQuerySchema.extend({
  policy: z.string().optional(),
  kind: z.enum(CAPTURE_KINDS).optional(),
  status: z.enum(['pending', 'labelled']).optional(),
})

const HELD_UNTIL = sql`now() + interval '15 minutes'`

/** An expired answer is never shown, even if no sweep has come yet. */
const IS_LIVE = or(captures.isKept.getSQL(), gt(captures.expiresAt, NOW))

const HAS_LABELS = or(isNotNull(captures.labels), isNotNull(captures.sample))

const daysAfter = (start: SQL, days: number): SQL =>
  sql`${start} + ${`${days}`}::float8 * interval '1 day'`

export const inQueue = ({ policy, kind }: Queue): SQL | undefined =>
  and(eq(captures.policy, policy), eq(captures.kind, kind), IS_LIVE)

/** It takes no lock, so that traffic never waits on an audit. */
export async function addCapture(store: Store, { days, ...row }: NewCapture): Promise<Capture> {
  const isUntested = row.kind === 'random' && row.served !== undefined
  const values = { ...row, model: row.example.model, isUntested, expiresAt: daysAfter(NOW, days) }
  const [added] = await store.run((db) => db.insert(captures).values(values).returning())
  return added
}

/** A shorter period applies to what is stored already. A longer one does not. */
export async function shortenCaptures(tx: Database, policy: string, days: number): Promise<void> {
  const expiresAt = daysAfter(sql`${captures.capturedAt}`, days)
  const where = and(eq(captures.policy, policy), gt(captures.expiresAt, expiresAt))
  await tx.update(captures).set({ expiresAt }).where(where)
}

/** Exempts the answers that someone has worked on from expiry, or ends that. What has expired stays so. */
export async function keepWorkedCaptures(
  tx: Database,
  policy: string,
  isKept: boolean,
): Promise<void> {
  const isWorked = or(HAS_LABELS, captures.wasPutOff.getSQL())
  await tx
    .update(captures)
    .set({ isKept })
    .where(and(eq(captures.policy, policy), isWorked, IS_LIVE))
}

/** The labelled answers that are due to be deleted, and when the first of them goes. */
export interface ExpiringLabels {
  policy: string
  answers: number
  firstAt: string
}

export async function findExpiringLabels(store: Store, policy?: string): Promise<ExpiringLabels[]> {
  const where = and(
    policy === undefined ? undefined : eq(captures.policy, policy),
    HAS_LABELS,
    IS_LIVE,
    eq(captures.isKept, false),
  )
  const firstAt = sql`min(${captures.expiresAt})`.mapWith(captures.expiresAt)
  return store.run((db) =>
    db
      .select({ policy: captures.policy, answers: count(), firstAt })
      .from(captures)
      .where(where)
      .groupBy(captures.policy),
  )
}

function isUnder(policies?: readonly string[]): SQL | undefined {
  return policies && inArray(captures.policy, [...policies])
}

/** With `policies`, an answer of any other policy looks like one that does not exist. */
export async function findCapture(
  db: Database,
  id: number | string,
  policies?: readonly string[],
): Promise<Capture> {
  const where = and(eq(captures.id, Number(id)), IS_LIVE, isUnder(policies))
  const [found] = /^\d{1,15}$/.test(`${id}`) ? await db.select().from(captures).where(where) : []
  if (found) return found
  throw new NotFoundError(
    'There is no such audit. It may have expired. GET /admin/audits lists them.',
  )
}

/** Newest first. */
export function listCaptures(
  store: Store,
  query: Partial<z.output<typeof captureQuerySchema>> = {},
  policies?: readonly string[],
): Promise<Page<Capture>> {
  const { policy, kind, status, cursor } = query
  const where = and(
    IS_LIVE,
    isUnder(policies),
    policy === undefined ? undefined : eq(captures.policy, policy),
    kind && eq(captures.kind, kind),
    status && (status === 'pending' ? isNull : isNotNull)(captures.labels),
    cursor ? lt(captures.id, positionOf(query, 'falling')) : undefined,
  )
  const fetch = (limit: number): Promise<Capture[]> =>
    store.run((db) =>
      db.select().from(captures).where(where).orderBy(desc(captures.id)).limit(limit),
    )
  return paginate(query, fetch, ({ id }) => id)
}

export async function countQueue(
  store: Store,
  queue: Queue,
): Promise<{ pending: number; labelled: number }> {
  const sizes = { all: count(), labelled: count(captures.labelledAt) }
  const [{ all, labelled }] = await store.run((db) =>
    db.select(sizes).from(captures).where(inQueue(queue)),
  )
  return { pending: all - labelled, labelled }
}

/**
 * Reserves an unlabelled answer for `holder`: the one that they hold already, or else the newest
 * that nobody holds. The order of random answers ignores their content, so what gets labelled is still
 * a random sample. Flagged ones are no sample, so those that the score is least sure of go first.
 */
export function takeNext(store: Store, queue: Queue, holder: string): Promise<Capture | undefined> {
  const isFree = or(isNull(captures.heldUntil), lt(captures.heldUntil, NOW))
  const first = queue.kind === 'flagged' ? [sql`${captures.uncertainty} desc nulls last`] : []
  return store.run(async (db) => {
    for (const isOpen of [eq(captures.holder, holder), isFree]) {
      const next = db
        .select({ id: captures.id })
        .from(captures)
        .where(and(inQueue(queue), isNull(captures.labels), isOpen))
        .orderBy(...first, desc(captures.id))
        .limit(1)
        .for('update', { skipLocked: true })
      const [taken] = await db
        .update(captures)
        .set({ holder, heldUntil: HELD_UNTIL })
        .where(eq(captures.id, sql`(${next})`))
        .returning()
      if (taken) return taken
    }
    return undefined
  })
}

/** Gives `holder` this answer in place of any other. */
export async function holdOnly(tx: Database, id: number, holder: string): Promise<void> {
  const released = { holder: null, heldUntil: null }
  await tx.update(captures).set(released).where(eq(captures.holder, holder))
  await tx.update(captures).set({ holder, heldUntil: HELD_UNTIL }).where(eq(captures.id, id))
}

/** It comes back later: leaving out the hard answers for good would bias the sample. */
export async function putOff(store: Store, id: number, isKept = false): Promise<void> {
  const waiting = { holder: null, heldUntil: HELD_UNTIL, wasPutOff: true, isKept }
  const where = and(eq(captures.id, id), isNull(captures.labels))
  await store.run((db) => db.update(captures).set(waiting).where(where))
}

const IS_PUT_OFF = and(captures.wasPutOff.getSQL(), sql`not ${HAS_LABELS}`)

/** The random answers that were put off, and still have no labels. */
export async function countPutOff(store: Store, policy: string): Promise<number> {
  return store.run((db) =>
    db.$count(captures, and(inQueue({ policy, kind: 'random' }), IS_PUT_OFF)),
  )
}

/** The same answers, oldest first. */
export async function listPutOff(store: Store, policy: string): Promise<Capture[]> {
  const where = and(inQueue({ policy, kind: 'random' }), IS_PUT_OFF)
  return store.run((db) => db.select().from(captures).where(where).orderBy(captures.id))
}
