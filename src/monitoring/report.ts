// What a policy's monitor reports, and how its figures follow from the counts.

import * as z from 'zod'
import type { Calibration } from '../core/calibration.ts'
import { guaranteeSchema } from '../core/guarantee.ts'
import { thresholdSchema } from '../core/threshold.ts'
import { trafficRiskSchema } from '../fitting/traffic-risk.ts'
import { binomialInterval } from '../stats/distributions.ts'
import { sum } from '../stats/summary.ts'
import { obstacleToAudits } from './audit.ts'
import { adaptSchema, captureSchema } from './settings.ts'
import { ALARM_KINDS, type AuditWatch, marginOf } from './watch.ts'

export const alarmSchema = z.object({
  id: z.int(),
  policy: z.string(),
  calibration: z.string(),
  kind: z.enum(ALARM_KINDS),
  message: z.string(),
  raisedAt: z.string(),
  dismissedAt: z.string().nullable(),
  dismissedBy: z.string().nullable(),
})

export type Alarm = z.output<typeof alarmSchema>

const failuresSchema = z.object({
  audits: z.int(),
  failures: z.number().describe('Under a graded loss, the sum of the losses.'),
  failureRate: z.number().nullable(),
  interval: z.tuple([z.number(), z.number()]).describe('95%, for one look.'),
})

export const trafficSchema = z.object({
  answers: z.int().describe('Random answers that a threshold was applied to.'),
  retention: z.number().nullable(),
  emptyRate: z.number().nullable(),
})

const periodSchema = z.object({
  from: z.string(),
  to: z.string(),
  ...failuresSchema.shape,
  ...trafficSchema.shape,
})

export type Period = z.output<typeof periodSchema>

export function summariseFailures(
  audits: number,
  failures: number,
): z.output<typeof failuresSchema> {
  if (audits === 0) return { audits, failures, failureRate: null, interval: [0, 1] }
  const [low] = binomialInterval(Math.floor(failures + 1e-9), audits)
  const [, high] = binomialInterval(Math.ceil(failures - 1e-9), audits)
  return { audits, failures, failureRate: failures / audits, interval: [low, high] }
}

const queueSchema = z.object({ pending: z.int(), labelled: z.int() })

const auditedSchema = failuresSchema.extend({
  obstacle: z.string().optional().describe('Why these figures do not test the guarantee.'),
  promisedRate: z.number().describe('The failure rate that the guarantee allows.'),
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
  estimated: trafficRiskSchema
    .nullable()
    .describe('The failure rate of the latest answers, with no new labels.'),
  alarms: z.array(alarmSchema).describe('Those of the active calibration, not yet dismissed.'),
  pastAlarms: z.array(alarmSchema),
  timeline: z.array(periodSchema),
})

export type Monitor = z.output<typeof monitorSchema>

export function summariseTraffic(timeline: readonly Period[]): Monitor['traffic'] {
  const answers = sum(timeline.map((period) => period.answers))
  const meanOf = (figure: 'retention' | 'emptyRate'): number | null =>
    answers > 0 ? sum(timeline.map((each) => each.answers * (each[figure] ?? 0))) / answers : null
  return { answers, retention: meanOf('retention'), emptyRate: meanOf('emptyRate') }
}

export function decideStatus(
  audited: Monitor['audited'],
  alarms: Monitor['alarms'],
): Monitor['status'] {
  if (!audited) return 'uncalibrated'
  if (alarms.length > 0) return 'alarm'
  return audited.audits > 0 ? 'ok' : 'unaudited'
}

export type AuditSummary = z.output<typeof auditedSchema>

export function summariseAudits(audited: AuditWatch, calibration: Calibration): AuditSummary {
  const level = audited.audits > 0 ? audited.levels / audited.audits : calibration.guarantee.level
  const promisedRate = Number((1 - level).toFixed(9))
  const alarmRate = Math.min(1, promisedRate + marginOf(calibration))
  return {
    ...summariseFailures(audited.audits, audited.failures),
    promisedRate,
    alarmRate,
    obstacle: obstacleToAudits(calibration),
  }
}
