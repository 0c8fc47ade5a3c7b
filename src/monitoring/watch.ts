import type { Calibration } from '../core/calibration.ts'
import { type LabelSource, labelSourceAmong } from '../core/guarantee.ts'
import { binomialUpperBound } from '../stats/distributions.ts'
import {
  betOnExcess,
  betOnShift,
  FRESH_WEALTH,
  rejects,
  type ShiftTest,
  startShiftTest,
  type Wealth,
} from '../stats/online/sequential.ts'
import type { Random } from '../stats/random.ts'
import { mean } from '../stats/summary.ts'
import { type Controllers, isBounded, steerBy } from './adapting.ts'
import { type Audit, obstacleToAudits } from './audit.ts'

export const ALARM_KINDS = ['failures', 'scores', 'model'] as const
export type AlarmKind = (typeof ALARM_KINDS)[number]

/** The ways to a false alarm in a calibration's whole life. Their chances add up to 5%. */
const FALSE_ALARMS = { unluckyCalibration: 0.01, failures: 0.025, scores: 0.015 }
/** When the examples name no model, those of this many first answers count as known. */
const FIRST_ANSWERS = 20
const MOST_MODELS = 20

/** What one calibration's audits add up to. It is a fold over them, in the order of their labels. */
export interface AuditWatch {
  audits: number
  failures: number
  /** The sum of the levels that they were guaranteed. */
  levels: number
  byModel: number
  test: Wealth
  controllers: Controllers
}

/** What one calibration's random answers add up to, with no labels. */
export interface TrafficWatch {
  answers: number
  test: ShiftTest
  knownModels: string[]
  newModels: string[]
}

export const NO_AUDITS: AuditWatch = {
  audits: 0,
  failures: 0,
  levels: 0,
  byModel: 0,
  test: FRESH_WEALTH,
  controllers: {},
}

/**
 * A guarantee on average lets half of all calibrations fail a little more often than alpha, with no
 * drift at all. This is how much more, for all but the unluckiest. Where audits test nothing, no
 * rate is too high.
 */
export function marginOf(calibration: Calibration): number {
  if (obstacleToAudits(calibration)) return 1
  const { guarantee, provenance } = calibration
  const size = provenance.units
  const alpha = 1 - guarantee.level
  const above = Math.max(0, Math.floor(alpha * (size + 1) + 1e-9) - 1)
  return Math.max(0, binomialUpperBound(above, size, FALSE_ALARMS.unluckyCalibration) - alpha)
}

export function auditCounter(
  calibration: Calibration,
): (watch: AuditWatch, audit: Audit) => AuditWatch {
  const margin = marginOf(calibration)
  return (watch, audit) => ({
    audits: watch.audits + 1,
    failures: watch.failures + audit.loss,
    levels: watch.levels + audit.level,
    byModel: watch.byModel + Number(audit.byModel),
    // A long-run guarantee allows bursts of failures, and its controller repays them.
    test: isBounded(audit)
      ? watch.test
      : betOnExcess(watch.test, audit.loss, Math.min(1, 1 - audit.level + margin)),
    controllers: steerBy(watch.controllers, audit, calibration),
  })
}

/** The message of each alarm that stands, by its kind. */
export type Findings = Partial<Record<AlarmKind, string>>

export function judgeAudits({ test, audits }: AuditWatch): Findings {
  if (!rejects(test, FALSE_ALARMS.failures)) return {}
  const failures =
    `Audited answers break the guarantee more often than chance explains (${audits} audits so far). ` +
    'Fit again on recent labels, or let ACI adapt the threshold.'
  return { failures }
}

export function auditorsOf({ audits, byModel }: AuditWatch): LabelSource {
  return labelSourceAmong(audits, byModel)
}

export function noTraffic({ profile }: Calibration): TrafficWatch {
  const test = startShiftTest(profile.meanScores ?? [])
  return { answers: 0, test, knownModels: profile.models, newModels: [] }
}

export function countAnswer(
  watch: TrafficWatch,
  { scores, model }: { scores: readonly number[]; model?: string | null },
  { profile }: Calibration,
  random: Random,
): TrafficWatch {
  const test = scores.length > 0 ? betOnShift(watch.test, mean(scores), random()) : watch.test
  const next = { ...watch, answers: watch.answers + 1, test }
  if (!model || [...watch.knownModels, ...watch.newModels].includes(model)) return next
  if (profile.models.length === 0 && watch.answers < FIRST_ANSWERS) {
    return { ...next, knownModels: [...watch.knownModels, model] }
  }
  return { ...next, newModels: [...watch.newModels, model].slice(0, MOST_MODELS) }
}

export function judgeTraffic({ test, newModels }: TrafficWatch): Findings {
  const advice = 'The guarantee may not hold. Label some recent answers to find out.'
  const findings: Findings = {}
  if (rejects(test.wealth, FALSE_ALARMS.scores)) {
    findings.scores = `Answers now score differently from earlier ones. ${advice}`
  }
  if (newModels.length > 0) {
    const names = newModels.map((name) => JSON.stringify(name.slice(0, 100))).join(', ')
    findings.model = `Answers come from a model that is new to this calibration: ${names}. ${advice}`
  }
  return findings
}

/** Starts a dismissed alarm's test afresh, taking today's scores or models as the usual ones. */
export function restartTest(
  { audited, traffic }: { audited: AuditWatch; traffic: TrafficWatch },
  kind: AlarmKind,
): { audited?: AuditWatch; traffic?: TrafficWatch } {
  if (kind === 'failures') return { audited: { ...audited, test: FRESH_WEALTH } }
  if (kind === 'scores')
    return { traffic: { ...traffic, test: { wealth: FRESH_WEALTH, counts: {} } } }
  const knownModels = [...traffic.knownModels, ...traffic.newModels]
  return { traffic: { ...traffic, knownModels, newModels: [] } }
}
