import { keeps } from '../calibration/answer.ts'
import { type Calibration, parseCalibration } from '../calibration/calibration.ts'
import type { Decision } from '../calibration/decider.ts'
import { type Example, exampleSchema } from '../calibration/example.ts'
import { loadCalibration } from '../calibration/loaded.ts'
import { observe, reasonFor, textOf } from '../calibration/observer.ts'
import { warningsFor } from '../calibration/profile.ts'
import { writeThreshold } from '../calibration/threshold.ts'
import type { Unchecked } from '../claims/claim.ts'
import { render } from '../claims/render.ts'
import { InputError, parseInput } from '../errors.ts'
import { type Resources, resourcesOf } from '../scoring/registry.ts'
import { noUsage, type Run } from '../scoring/scorer.ts'
import { type PolicySettings, policySettingsSchema } from './policy.ts'
import type { Verdict } from './verdict.ts'

export interface GateOptions extends Partial<PolicySettings>, Resources {
  calibration: Calibration
}

export interface Gate {
  calibration: Calibration
  /** Bad input throws. A scorer that fails does not: the verdict says what happened. */
  filter(example: Example, run?: Omit<Run, 'usage'>): Promise<Verdict>
}

export function createGate(options: GateOptions): Gate {
  const calibration = parseCalibration(options.calibration)
  const loaded = loadCalibration(calibration, resourcesOf(options))
  const { fallback, onFailure } = parseInput(policySettingsSchema.strip(), options, 'Options')

  function decided(
    { answer, threshold, guarantee, reason }: Decision,
    unchecked: Unchecked[],
  ): Verdict {
    const passed = answer.scores.map((score) => keeps(score, threshold))
    const { text, orphans } = render(answer.response, answer.claims, passed)
    for (const index of orphans) passed[index] = false
    const kept = passed.filter(Boolean).length
    const isWithheld = kept === 0 && passed.length > 0
    const warnings = warningsFor(answer, calibration.profile)
    return {
      status: isWithheld ? 'withheld' : 'checked',
      ...(isWithheld && { reason: reason ?? 'No claim scored above the threshold.' }),
      text: isWithheld ? fallback : text,
      calibration: calibration.id,
      threshold: writeThreshold(threshold),
      kept,
      removed: passed.length - kept,
      guarantee,
      claims: answer.claims.map(({ text, span }, index) => ({
        text,
        ...(span && { span }),
        score: answer.scores[index],
        kept: passed[index],
      })),
      ...(unchecked.length > 0 && !isWithheld && { unchecked }),
      ...(warnings.length > 0 && { warnings }),
    }
  }

  function failed(response: string, error: unknown): Verdict {
    return {
      status: onFailure === 'pass' ? 'unchecked' : 'withheld',
      reason: reasonFor(error),
      text: onFailure === 'pass' ? response : fallback,
      calibration: calibration.id,
      kept: 0,
      removed: 0,
      claims: [],
    }
  }

  async function check(example: Example, run: Run): Promise<Verdict> {
    const text = textOf(example, loaded.observer)
    try {
      const split = await loaded.observer.splitter.split(text, run)
      const observation = await observe(loaded.observer, example, split, run)
      return decided(loaded.decide(observation), split.unchecked)
    } catch (error) {
      run.signal?.throwIfAborted()
      if (error instanceof InputError) throw error
      return failed(text.response, error)
    }
  }

  return {
    calibration,
    async filter(input, { signal, resample } = {}) {
      const example = parseInput(exampleSchema, input, 'Answer')
      const usage = noUsage()
      const verdict = await check(example, { signal, resample, usage })
      return {
        ...(example.id !== undefined && { id: example.id }),
        ...verdict,
        ...(usage.calls > 0 && { judge: usage }),
      }
    },
  }
}
