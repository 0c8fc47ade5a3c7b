import { bigint, index, integer, primaryKey, serial, text, unique } from 'drizzle-orm/pg-core'
import type { Calibration } from '../../core/calibration.ts'
import type { StoredSettings } from '../../monitoring/settings.ts'
import { claimgate, exactJson, exactText, moment, NOW } from './columns.ts'

/** A trigger refuses to update, delete or truncate. */
export const calibrations = claimgate.table('calibrations', {
  id: exactText('id').primaryKey(),
  body: exactJson('body').$type<Calibration>().notNull(),
  createdAt: moment('created_at').notNull().default(NOW),
})

export const policies = claimgate.table('policies', {
  name: exactText('name').primaryKey(),
  settings: exactJson('settings').$type<Partial<StoredSettings>>().notNull(),
  active: exactText('active_calibration').references(() => calibrations.id),
  /** Rises with every change, so that a gateway can poll cheaply. */
  revision: integer('revision').notNull().default(1),
  updatedAt: moment('updated_at').notNull().default(NOW),
  /** A deleted policy keeps its row, since its history and its calibrations cannot be changed. */
  deletedAt: moment('deleted_at'),
})

export const ofPolicyAndCalibration = {
  policy: exactText('policy')
    .notNull()
    .references(() => policies.name),
  calibration: exactText('calibration')
    .notNull()
    .references(() => calibrations.id),
}

/** A calibration as one of a policy's numbered versions. Immutable too. */
export const policyVersions = claimgate.table(
  'policy_versions',
  {
    id: serial('id').primaryKey(),
    ...ofPolicyAndCalibration,
    version: integer('version').notNull(),
    set: exactText('set_name'),
    /** The versions of the examples that were fitted, in order. They outlive a deleted example. */
    examples: bigint('example_versions', { mode: 'number' }).array(),
    createdBy: exactText('created_by'),
    createdAt: moment('created_at').notNull().default(NOW),
  },
  (table) => [
    unique('policy_versions_numbered').on(table.policy, table.version),
    unique('policy_versions_distinct').on(table.policy, table.calibration),
  ],
)

export const evaluations = claimgate.table(
  'evaluations',
  {
    ...ofPolicyAndCalibration,
    report: exactJson('report').$type<object>().notNull(),
    createdAt: moment('created_at').notNull().default(NOW),
  },
  (table) => [primaryKey({ columns: [table.policy, table.calibration] })],
)

export const ACTIONS = ['activate', 'rollback', 'configure', 'delete'] as const

/** Who did what to a policy. Rows can only be added. */
export const history = claimgate.table(
  'policy_history',
  {
    id: serial('id').primaryKey(),
    policy: ofPolicyAndCalibration.policy,
    action: text('action', { enum: ACTIONS }).notNull(),
    calibration: exactText('calibration').references(() => calibrations.id),
    previous: exactText('previous_calibration'),
    /** For `configure`, the settings that were sent. */
    settings: exactJson('settings').$type<object>(),
    by: exactText('actor'),
    at: moment('at').notNull().default(NOW),
  },
  (table) => [index('policy_history_in_order').on(table.policy, table.id)],
)
