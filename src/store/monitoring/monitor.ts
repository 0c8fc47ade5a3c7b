import { z } from 'zod'
import type { Calibration } from '../../core/calibration.ts'
import { guaranteeSchema } from '../../core/guarantee.ts'
import { thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { adaptThreshold } from '../../monitoring/adapting.ts'
import { obstacleToAudits } from '../../monitoring/audit.ts'
import { adaptSchema, captureSchema } from '../../monitoring/settings.ts'
import { marginOf } from '../../monitoring/watch.ts'
import { sum } from '../../stats/summary.ts'
import { getPolicy } from '../policies.ts'
import type { Store } from '../store.ts'
import { alarmSchema, listAlarms } from './alarms.ts'
import { auditSetOf } from './audits.ts'
import { countQueue } from './captures.ts'
import {
  failuresOf,
  failuresSchema,
  type Period,
  periodSchema,
  readTimeline,
  trafficSchema,
} from './timeline.ts'
import { testTraffic } from './traffic.ts'
import { readWatch } from './watches.ts'

const queueSchema = z.object({ pending: z.int(), labelled: z.int() })

const auditedSchema = failuresSchema.extend({
  obstacle: z.string().optional().describe('Why these figures do not test the promise.'),
  promisedRate: z.number().describe('The failure rate that the promise allows.'),
  alarmRate: z.number().describe('The rate above which the alarm will come, sooner or later.'),
})

export const monitorSchema = z.object({
  policy: z.string(),
  status: z.enum(['uncalibrated', 'unaudited', 'ok', 'alarm']),
  calibration: z.string().nullable(),
  guarantee: guaranteeSchema.nullable().describe('What verdicts now state.'),
  capture: captureSchema.nullable(),
  adapt: adaptSchema
    .extend({ threshold: thresholdSchema.nullable().describe('Null while it warms up.') })
    .nullable(),
  set: z.string().describe('The set that holds the labelled random answers.'),
  random: queueSchema,
  flagged: queueSchema,
  audited: auditedSchema.nullable().describe('All the audits of the active calibration.'),
  traffic: trafficSchema,
  alarms: z.array(alarmSchema).describe('Those of the active calibration, not yet dismissed.'),
  pastAlarms: z.array(alarmSchema),
  timeline: z.array(periodSchema),
})

export type Monitor = z.output<typeof monitorSchema>

export async function readAudited(
  store: Store,
  policy: string,
  calibration: Calibration,
): Promise<z.output<typeof auditedSchema>> {
  const { audited } = await store.run((db) => readWatch(db, policy, calibration))
  const level = audited.audits > 0 ? audited.levels / audited.audits : calibration.guarantee.level
  const promisedRate = Number((1 - level).toFixed(9))
  const alarmRate = Math.min(1, promisedRate + marginOf(calibration))
  return {
    ...failuresOf(audited.audits, audited.failures),
    promisedRate,
    alarmRate,
    obstacle: obstacleToAudits(calibration),
  }
}

function totalOf(timeline: readonly Period[]): Monitor['traffic'] {
  const answers = sum(timeline.map((period) => period.answers))
  const meanOf = (figure: 'retention' | 'emptyRate'): number | null =>
    answers > 0 ? sum(timeline.map((each) => each.answers * (each[figure] ?? 0))) / answers : null
  return { answers, retention: meanOf('retention'), emptyRate: meanOf('emptyRate') }
}

function statusOf(audited: Monitor['audited'], alarms: Monitor['alarms']): Monitor['status'] {
  if (!audited) return 'uncalibrated'
  if (alarms.length > 0) return 'alarm'
  return audited.audits > 0 ? 'ok' : 'unaudited'
}

/** How a policy is doing. `traffic` and `timeline` cover the last `days`. */
export async function readMonitor(store: Store, name: string, days = 30): Promise<Monitor> {
  const policy = await getPolicy(store, name)
  const { calibration, settings } = policy
  await testTraffic(store)
  const adaptive = adaptThreshold(policy)
  const threshold = adaptive?.threshold === undefined ? null : writeThreshold(adaptive.threshold)
  const audited = calibration ? await readAudited(store, name, calibration) : null
  const timeline = await store.run((db) => readTimeline(db, name, days))
  const all = await store.run((db) => listAlarms(db, name))
  const alarms = all.filter((each) => each.calibration === calibration?.id && !each.dismissedAt)
  return {
    policy: name,
    status: statusOf(audited, alarms),
    calibration: calibration?.id ?? null,
    guarantee: (adaptive ?? calibration)?.guarantee ?? null,
    capture: settings.capture ?? null,
    adapt: settings.adapt ? { ...settings.adapt, threshold } : null,
    set: auditSetOf(name),
    random: await countQueue(store, { policy: name, kind: 'random' }),
    flagged: await countQueue(store, { policy: name, kind: 'flagged' }),
    audited,
    traffic: totalOf(timeline),
    alarms,
    pastAlarms: all.filter((each) => !alarms.includes(each)),
    timeline,
  }
}
