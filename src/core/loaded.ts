import type { Resources } from '../catalog.ts'
import { ScorerError } from '../errors.ts'
import { hasScorers } from '../fitting/outages.ts'
import type { Calibration, Variant } from './calibration.ts'
import { createDecider, type Decider, type Decision } from './decider.ts'
import { restoreObserver } from './fingerprint.ts'
import type { Observation, Observer } from './observer.ts'

/** A calibration ready for traffic. */
export interface Loaded {
  observer: Observer
  /** For an answer that all the scorers have scored. */
  main: Decider
  /** Decides with the most scorers that worked. With too few, it throws a `ScorerError`. */
  decide(observation: Observation): Decision
}

/** Replaces each decision's threshold and promise, for a policy that adapts. */
export type Steer = (decision: Decision) => Decision

export function loadCalibration(
  calibration: Calibration,
  resources: Resources,
  steer?: Steer,
): Loaded {
  const deciderOf = (variant: Variant): Decider => {
    const decider = createDecider(variant, calibration)
    return steer ? { ...decider, decide: (answer) => steer(decider.decide(answer)) } : decider
  }
  const observer = restoreObserver(calibration, resources)
  const main = deciderOf(calibration)
  const choices = [
    { scorers: calibration.scorers.map(({ name }) => name), decider: main },
    ...calibration.outages.map((outage) => ({
      scorers: outage.scorers,
      decider: deciderOf(outage),
    })),
  ]
  return {
    observer,
    main,
    decide({ answer, failures }) {
      const choice = choices.find(({ scorers }) => hasScorers(answer, scorers))
      if (!choice) throw new ScorerError([...new Set(Object.values(failures))].join(' '))
      return choice.decider.decide(answer)
    },
  }
}
