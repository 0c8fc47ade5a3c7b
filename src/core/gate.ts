import { render } from '../claims/render.ts'
import { InputError, parseInput, parseOptions } from '../errors.ts'
import { type Calibration, parseCalibration } from './calibration.ts'
import type { Catalog } from './catalog.ts'
import { loadCalibration, type Steer } from './decider.ts'
import { type Example, exampleSchema } from './example.ts'
import { manageScorers, observe, samplesWanted, textOf } from './observer.ts'
import { type PolicySettings, policySettingsSchema } from './policy.ts'
import { type Resources, resourcesOf } from './resources.ts'
import { noUsage, type Run } from './scorer.ts'
import { type AnswerStream, openAnswerStream } from './stream.ts'
import { decided, type EditedVerdict, failed, passes, type Verdict, withId } from './verdict.ts'

export interface GateOptions extends Partial<PolicySettings>, Resources {
  /** The result of `fit`, or the JSON of a calibration file. */
  calibration: Calibration
  /** Replaces each answer's threshold and guarantee. A gateway sets it for a policy that adapts. */
  steer?: Steer
}

export type GateRun = Pick<Run, 'signal' | 'resample' | 'isSection'>

export interface Gate {
  /** The calibration that it filters by. */
  calibration: Calibration
  /** How many other answers to the same request the scorers compare with. Often none. */
  samples: number
  /** Bad input throws. A scorer that fails does not: the verdict says what happened. */
  filter(example: Example, run?: GateRun): Promise<Verdict>
  /** As `filter`, for an example that is known to be sound, and with the edits that were made. */
  check(example: Example, run?: GateRun): Promise<EditedVerdict>
  /** As `check`, for a response that arrives in pieces. */
  open(example: Example, run?: GateRun): AnswerStream
  /** Loads the scorers now, and throws if one cannot load. Otherwise the first answer waits for them. */
  ready(): Promise<void>
  /** Frees what the scorers loaded. Call it once no answer is being checked. */
  close(): Promise<void>
}

export function createGate(catalog: Catalog, options: GateOptions): Gate {
  const calibration = parseCalibration(catalog, options.calibration)
  const resources = resourcesOf(options)
  const loaded = loadCalibration(catalog, calibration, resources, options.steer)
  const { observer } = loaded
  const samples = samplesWanted(observer.scorers)
  const { mode, fallback, onFailure, onUnusual } = parseOptions(
    policySettingsSchema.strip(),
    options,
  )
  const rules = { calibration, mode, fallback, onFailure, onUnusual }
  const { ready, close } = manageScorers(observer.scorers)
  const load = observer.scorers.some((scorer) => scorer.ready) ? ready : undefined

  async function checkWhole(example: Example, run: Run): Promise<EditedVerdict> {
    const text = textOf(example, observer)
    const { response } = text
    try {
      if (load) await load()
      const split = await observer.splitter.split(text, run)
      const decision = loaded.decide(await observe(observer, example, split, run))
      const rendering = render(response, decision.answer.claims, passes(decision))
      const { unchecked } = split
      const filtered = decided(
        { response, decision, rendering, unchecked, isSection: run.isSection },
        rules,
      )
      return withId(filtered, example.id, run.usage)
    } catch (error) {
      run.signal?.throwIfAborted()
      if (error instanceof InputError) throw error
      return withId(failed(response, error, rules), example.id, run.usage)
    }
  }

  function start(example: Example, { signal, resample, isSection }: GateRun = {}): Run {
    const run: Run = { signal, resample, isSection, usage: noUsage() }
    if (samples > 0) {
      run.resample ??= catalog.createResampler(textOf(example, observer), samples, resources, run)
    }
    return run
  }

  const internals = { loaded, rules, load, checkWhole, limits: options.limits }
  return {
    calibration,
    samples,
    async filter(input, run): Promise<Verdict> {
      const example = parseInput(exampleSchema, input, 'Answer')
      return (await checkWhole(example, start(example, run))).verdict
    },
    check: (example, run) => checkWhole(example, start(example, run)),
    open: (example, run) => openAnswerStream(internals, example, start(example, run)),
    ready,
    close,
  }
}
