import { retention } from '../core/answer.ts'
import type { Calibration } from '../core/calibration.ts'
import type { Decision } from '../core/decider.ts'
import { countWithheld, type Guarantee } from '../core/guarantee.ts'
import { type WrittenThreshold, writeThreshold } from '../core/threshold.ts'
import { seededRandom } from '../stats/random.ts'
import { mean } from '../stats/summary.ts'
import { type AdaptiveThreshold, createAdaptiveThreshold } from './adapting.ts'
import { type Audit, auditOf, promisedLoss } from './audit.ts'
import type { AdaptSettings } from './settings.ts'
import {
  ALARM_KINDS,
  type AlarmKind,
  auditCounter,
  countAnswer,
  judgeAudits,
  judgeTraffic,
  NO_AUDITS,
  noTraffic,
} from './watch.ts'

export interface Auditing {
  /** The share of answers that are captured and labelled. */
  auditRate: number
  /** How many later answers are served before an answer's labels arrive. */
  delay: number
  seed: number
}

/** What one way of choosing thresholds made of a history. */
export interface Track {
  /** `fixed`, or a method of adapting. */
  method: string
  guarantee: Guarantee
  /** Over all the answers, audited or not. Under a graded loss, its mean. */
  failureRate: number
  retention: number
  emptyRate: number
  audits: number
  /** When each alarm was first raised, counted in answers served and in audits. */
  alarms: { kind: AlarmKind; answers: number; audits: number }[]
  /** One for each answer, in order. */
  steps: { threshold: WrittenThreshold; loss: number; retention: number }[]
}

/** Serves labelled answers in order, through the same steps that a gateway and its database take. */
export function runTrack(
  calibration: Calibration,
  decisions: readonly Decision[],
  { auditRate, delay, seed }: Auditing,
  adapt?: AdaptSettings,
): Track {
  const [loss, count] = [promisedLoss(calibration), auditCounter(calibration)]
  const [drawing, ties] = [seededRandom(seed, 'audits'), seededRandom(seed, 'ties')]
  const { labelledBy } = calibration.guarantee
  const counted: Audit[] = []
  const due = new Map<number, Audit>()
  const alarms: Track['alarms'] = []
  let [audited, traffic] = [NO_AUDITS, noTraffic(calibration)]

  function adaptNow(): AdaptiveThreshold | undefined {
    if (!adapt) return undefined
    const recent = counted.slice(-adapt.window)
    return createAdaptiveThreshold(calibration, adapt, {
      controllers: audited.controllers,
      recent,
      labelledBy,
    })
  }

  function noteAlarms(answers: number): void {
    const findings = { ...judgeAudits(audited), ...judgeTraffic(traffic) }
    for (const kind of ALARM_KINDS) {
      if (!findings[kind] || alarms.some((alarm) => alarm.kind === kind)) continue
      alarms.push({ kind, answers, audits: audited.audits })
    }
  }

  let adaptive = adaptNow()
  const steps = decisions.map((decision, index) => {
    const { answer, threshold, guarantee } = adaptive?.steer(decision) ?? decision
    const written = { threshold: writeThreshold(threshold), level: guarantee.level }
    const served = { ...written, scores: answer.scores, adapt, experts: adaptive?.experts }
    const audit = auditOf(served, answer, loss)
    if (drawing() < auditRate) {
      due.set(index + delay, audit)
      traffic = countAnswer(traffic, answer, calibration, ties)
    }
    const arrived = due.get(index)
    if (arrived) {
      audited = count(audited, arrived)
      counted.push(arrived)
      adaptive = adaptNow()
    }
    noteAlarms(index + 1)
    return {
      threshold: served.threshold,
      loss: audit.loss,
      retention: retention(answer, threshold),
    }
  })
  return {
    method: adapt?.method ?? 'fixed',
    // Its figures count every answer.
    guarantee: countWithheld((adaptive ?? calibration).guarantee),
    failureRate: mean(steps.map((step) => step.loss)),
    retention: mean(steps.map((step) => step.retention)),
    emptyRate: mean(steps.map((step) => Number(step.retention === 0))),
    audits: audited.audits,
    alarms,
    steps,
  }
}
