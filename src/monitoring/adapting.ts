import type { Calibration } from '../core/calibration.ts'
import type { Decision } from '../core/decider.ts'
import {
  type DraftTerms,
  type Guarantee,
  type LabelSource,
  stateGuarantee,
} from '../core/guarantee.ts'
import { readThreshold } from '../core/threshold.ts'
import { safeCeil } from '../stats/conformal.ts'
import { aci } from '../stats/online/aci.ts'
import { agaci } from '../stats/online/agaci.ts'
import { bellman } from '../stats/online/bellman.ts'
import type { Controller, Tuning } from '../stats/online/controller.ts'
import { type Case, windowOf } from '../stats/online/window.ts'
import { type Audit, promisedLoss } from './audit.ts'
import type { AdaptSettings, StoredSettings } from './settings.ts'

const CONTROLLERS: Record<AdaptSettings['method'], Controller> = { aci, agaci, bellman }

/** The state of each controller that has served, so that a late label finds its own. */
export type Controllers = Record<string, unknown>

/** What a gateway needs in order to adapt. */
export interface Steering {
  controllers: Controllers
  /** The latest audits, at most a window of them. */
  recent: readonly Case[]
  labelledBy: LabelSource
}

export interface AdaptiveThreshold {
  steer(decision: Decision): Decision
  guarantee: Guarantee
  /** The threshold for a typical answer. Undefined while the calibration's own is served. */
  threshold?: number
  experts?: number[]
}

/** The calibration's threshold is served until the window would be expected to hold two failures. */
const WARM_UP_FAILURES = 2

const REPAYING = 'Recent audits failed too often, so nothing is kept until new ones make up for it.'

const keyOf = ({ method, step }: AdaptSettings): string => `${method} ${step ?? 'default'}`

function tuningOf({ guarantee }: Calibration, { step }: AdaptSettings): Tuning {
  return { alpha: Number((1 - guarantee.level).toFixed(12)), step }
}

function stateOf(controllers: Controllers, adapt: AdaptSettings, tuning: Tuning): unknown {
  return controllers[keyOf(adapt)] ?? CONTROLLERS[adapt.method].start(tuning)
}

/** Whether the answer was served by a controller whose failures a theorem bounds. */
export function isBounded({ adapt }: Audit): boolean {
  return adapt !== undefined && CONTROLLERS[adapt.method].allowance !== undefined
}

/** An answer that was served with the calibration's own rule moves no controller. */
export function steerBy(
  controllers: Controllers,
  { adapt, threshold, steps, experts }: Audit,
  calibration: Calibration,
): Controllers {
  if (!adapt) return controllers
  const tuning = tuningOf(calibration, adapt)
  const feedback = { threshold: readThreshold(threshold), steps, experts }
  const before = stateOf(controllers, adapt, tuning)
  return {
    ...controllers,
    [keyOf(adapt)]: CONTROLLERS[adapt.method].update(before, feedback, tuning),
  }
}

/** It replaces the calibration's guarantee whole: nothing by group or with confidence survives. */
function longRunGuarantee(
  calibration: Calibration,
  adapt: AdaptSettings,
  labelledBy: LabelSource,
): Guarantee {
  const { level, maxFalse, loss } = calibration.guarantee
  const tuning = tuningOf(calibration, adapt)
  const allowance = CONTROLLERS[adapt.method].allowance?.(tuning)
  const draft: DraftTerms = {
    method: adapt.method,
    level,
    maxFalse,
    ...(loss && { loss }),
    scope: 'long-run',
    proven: allowance !== undefined,
    bound: promisedLoss(calibration).bound(tuning.alpha),
    extent: { over: 'audits', allowance: allowance && safeCeil(allowance) },
  }
  return stateGuarantee(draft, labelledBy)
}

/** Does all the planning once, so that an answer costs no more than a look-up. */
export function createAdaptiveThreshold(
  calibration: Calibration,
  adapt: AdaptSettings,
  { controllers, recent, labelledBy }: Steering,
): AdaptiveThreshold {
  const tuning = tuningOf(calibration, adapt)
  const isWarm = recent.length >= Math.min(adapt.window, WARM_UP_FAILURES / tuning.alpha)
  const state = stateOf(controllers, adapt, tuning)
  const window = isWarm ? windowOf(recent) : undefined
  const course = CONTROLLERS[adapt.method].course(state, window, tuning)
  const guarantee = longRunGuarantee(calibration, adapt, labelledBy)
  return {
    guarantee,
    threshold: course.threshold(),
    experts: course.experts,
    steer(decision) {
      const { answer } = decision
      // A stream's threshold is fixed at its first claim, and must equal the whole answer's.
      const threshold = course.threshold(calibration.streaming ? undefined : answer.scores)
      if (threshold === undefined) return { ...decision, guarantee }
      return {
        ...decision,
        threshold,
        guarantee,
        reason: threshold === Infinity ? REPAYING : undefined,
      }
    },
  }
}

export interface Policy {
  name: string
  settings: StoredSettings
  /** Absent until one is activated. */
  calibration?: Calibration
  /** Present when it adapts. */
  steering?: Steering
}

export function adaptThreshold({
  calibration,
  settings: { adapt },
  steering,
}: Policy): AdaptiveThreshold | undefined {
  return calibration && adapt && steering
    ? createAdaptiveThreshold(calibration, adapt, steering)
    : undefined
}
