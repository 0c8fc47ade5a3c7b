import { sql } from 'drizzle-orm'
import {
  bigint,
  bigserial,
  boolean,
  doublePrecision,
  index,
  integer,
  primaryKey,
  serial,
  text,
} from 'drizzle-orm/pg-core'
import type { Claim } from '../../claims/claim.ts'
import type { Example } from '../../core/example.ts'
import type { ScoredClaim } from '../../fitting/short-labelling.ts'
import type { Audit, Served } from '../../monitoring/audit.ts'
import { ALARM_KINDS, type AuditWatch, type TrafficWatch } from '../../monitoring/watch.ts'
import { claimgate, exactJson, exactText, moment, NOW } from './columns.ts'
import { ofPolicyAndCalibration } from './policies.ts'

export const CAPTURE_KINDS = ['random', 'flagged'] as const

export type SampleClaim = Claim & ScoredClaim

/** Answers from traffic, with their text. A row is deleted whole when it expires. */
export const captures = claimgate.table(
  'captures',
  {
    id: bigserial('id', { mode: 'number' }).primaryKey(),
    policy: ofPolicyAndCalibration.policy,
    kind: text('kind', { enum: CAPTURE_KINDS }).notNull(),
    requestId: exactText('request_id'),
    example: exactJson('example').$type<Example>().notNull(),
    model: exactText('model'),
    /** Why it was flagged. */
    note: exactText('note'),
    /** For a flagged answer: how unsure the active score was of it, if that score can tell. */
    uncertainty: doublePrecision('uncertainty'),
    /** These three are null unless a threshold was applied to it. */
    calibration: exactText('calibration'),
    served: exactJson('served').$type<Served>(),
    retention: doublePrecision('retention'),
    /** Whether the tests that need no label have yet to count it. */
    isUntested: boolean('is_untested').notNull().default(false),
    labels: exactJson('labels').$type<boolean[]>(),
    labelledBy: exactText('labelled_by'),
    /** The id of the labeller's key. Labels from release 0.1.0 have only the name. */
    labelledByKey: exactText('labelled_by_key'),
    labelledAt: moment('labelled_at'),
    /** Until `heldUntil`, it is given to nobody but `holder`. */
    holder: exactText('holder'),
    heldUntil: moment('held_until'),
    capturedAt: moment('captured_at').notNull().default(NOW),
    expiresAt: moment('expires_at').notNull(),
    /** Someone has worked on it under a policy that keeps such answers, so `expiresAt` does not apply. */
    isKept: boolean('is_kept').notNull().default(false),
    /** Someone was shown it, and put it off. */
    wasPutOff: boolean('was_put_off').notNull().default(false),
    /** Whether the client asked for a stream. Null where that is not known. */
    wasStreamed: boolean('was_streamed'),
    /** Whether the answer was JSON, of which `example` holds the strings that are checked. */
    wasJson: boolean('was_json'),
    /** Which of the policy's samples for the short way of labelling it was drawn into, from 1. */
    sample: integer('sample'),
    /** The id of the calibration whose score orders that sample's claims. */
    sampleScore: exactText('sample_score'),
    /** Its claims under that score, with the labels given so far. Null until it has been scored. */
    sampleClaims: exactJson('sample_claims').$type<SampleClaim[]>(),
  },
  (table) => [
    index('captures_in_order').on(table.policy, table.kind, table.id),
    index('captures_by_expiry').on(table.expiresAt),
    index('captures_untested').on(table.id).where(sql`is_untested`),
    index('captures_sampled').on(table.policy, table.sample).where(sql`sample is not null`),
    index('captures_held').on(table.holder).where(sql`holder is not null`),
  ],
)

/** One row for each labelled random capture, which is what makes it count once. It has no text. */
export const audits = claimgate.table(
  'audits',
  {
    capture: bigint('capture', { mode: 'number' }).primaryKey(),
    /** The order in which labels arrived. */
    position: bigserial('position', { mode: 'number' }).notNull(),
    ...ofPolicyAndCalibration,
    loss: doublePrecision('loss').notNull(),
    audit: exactJson('audit').$type<Audit>().notNull(),
    servedAt: moment('served_at').notNull(),
  },
  (table) => [index('audits_in_order').on(table.policy, table.calibration, table.position)],
)

/** The running state of the alarms and of adapting. It changes only under the policy's lock. */
export const watches = claimgate.table(
  'watches',
  {
    ...ofPolicyAndCalibration,
    audited: exactJson('audited').$type<AuditWatch>().notNull(),
    traffic: exactJson('traffic').$type<TrafficWatch>().notNull(),
    /** The test of failures began again after the audit at this position. */
    testedAfter: bigint('tested_after', { mode: 'number' }).notNull().default(0),
  },
  (table) => [primaryKey({ columns: [table.policy, table.calibration] })],
)

export const alarms = claimgate.table(
  'alarms',
  {
    id: serial('id').primaryKey(),
    ...ofPolicyAndCalibration,
    kind: text('kind', { enum: ALARM_KINDS }).notNull(),
    message: exactText('message').notNull(),
    raisedAt: moment('raised_at').notNull().default(NOW),
    dismissedAt: moment('dismissed_at'),
    dismissedBy: exactText('dismissed_by'),
    /** When the webhook is next tried. Null once it has been delivered, or given up. */
    dueAt: moment('due_at').default(NOW),
    attempts: integer('attempts').notNull().default(0),
  },
  (table) => [index('alarms_in_order').on(table.policy, table.id)],
)
