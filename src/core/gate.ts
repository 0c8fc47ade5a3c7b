import { type Resources, resourcesOf } from '../catalog.ts'
import { render } from '../claims/render.ts'
import { InputError, parseInput } from '../errors.ts'
import { offlineResampler } from '../scorers/judge/samples.ts'
import { type Calibration, parseCalibration } from './calibration.ts'
import { loadCalibration, type Steer } from './decider.ts'
import { type Example, exampleSchema } from './example.ts'
import { observe, samplesWanted, textOf } from './observer.ts'
import { type PolicySettings, policySettingsSchema } from './policy.ts'
import { noUsage, type Run } from './scorer.ts'
import { type AnswerStream, openAnswerStream } from './stream.ts'
import type { Verdict } from './verdict.ts'
import { decided, failed, type Outcome, passes, signed } from './verdict.ts'

export interface GateOptions extends Partial<PolicySettings>, Resources {
  calibration: Calibration
  steer?: Steer
}

export type GateRun = Pick<Run, 'signal' | 'resample'>

export interface Gate {
  calibration: Calibration
  /** How many other answers to the same request the scorers compare with. Often none. */
  samples: number
  /** Bad input throws. A scorer that fails does not: the verdict says what happened. */
  filter(example: Example, run?: GateRun): Promise<Verdict>
  /** As `filter`, for an example that is known to be sound, and with the edits that were made. */
  check(example: Example, run?: GateRun): Promise<Outcome>
  /** As `check`, for a response that arrives in pieces. */
  open(example: Example, run?: GateRun): AnswerStream
}

export function createGate(options: GateOptions): Gate {
  const calibration = parseCalibration(options.calibration)
  const resources = resourcesOf(options)
  const loaded = loadCalibration(calibration, resources, options.steer)
  const samples = samplesWanted(loaded.observer.scorers)
  const { fallback, onFailure } = parseInput(policySettingsSchema.strip(), options, 'Options')
  const rules = { calibration, fallback, onFailure }

  async function checkWhole(example: Example, run: Run): Promise<Outcome> {
    const text = textOf(example, loaded.observer)
    const { response } = text
    try {
      const split = await loaded.observer.splitter.split(text, run)
      const decision = loaded.decide(await observe(loaded.observer, example, split, run))
      const rendering = render(response, decision.answer.claims, passes(decision))
      const outcome = decided({ response, decision, rendering, unchecked: split.unchecked }, rules)
      return signed(outcome, example.id, run.usage)
    } catch (error) {
      run.signal?.throwIfAborted()
      if (error instanceof InputError) throw error
      return signed(failed(response, error, rules), example.id, run.usage)
    }
  }

  function start(example: Example, { signal, resample }: GateRun = {}): Run {
    const run: Run = { signal, resample, usage: noUsage() }
    if (samples > 0) {
      run.resample ??= offlineResampler(textOf(example, loaded.observer), samples, resources, run)
    }
    return run
  }

  const machinery = { loaded, rules, checkWhole, limits: options.limits }

  return {
    calibration,
    samples,
    async filter(input, run): Promise<Verdict> {
      const example = parseInput(exampleSchema, input, 'Answer')
      return (await checkWhole(example, start(example, run))).verdict
    },
    check: (example, run) => checkWhole(example, start(example, run)),
    open: (example, run) => openAnswerStream(machinery, example, start(example, run)),
  }
}
