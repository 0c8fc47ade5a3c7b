import { render } from '../claims/render.ts'
import type { WriteOptions } from '../claims/write/options.ts'
import { InputError, parseInput, parseOptions } from '../errors.ts'
import { type Calibration, parseCalibration, type StarterName } from './calibration.ts'
import type { Catalog } from './catalog.ts'
import { loadCalibration, type Steer } from './decider.ts'
import { addEvidence } from './evidence.ts'
import { type Example, exampleSchema } from './example.ts'
import { manageScorers, observe, samplesWanted, textOf } from './observer.ts'
import { type PolicySettings, policySettingsSchema } from './policy.ts'
import { type Resources, resourcesOf } from './resources.ts'
import { noUsage, type Run } from './scorer.ts'
import { type AnswerStream, openAnswerStream } from './stream.ts'
import { decided, type EditedVerdict, failed, passes, type Verdict, withId } from './verdict.ts'
import { chooseFallback, planWriting } from './wording.ts'

export interface GateOptions extends Partial<PolicySettings>, Resources {
  /** The result of `fit`, the JSON of a calibration file, or `'starter'`, which guarantees nothing. */
  calibration: Calibration | StarterName
  /** Replaces each answer's threshold and guarantee. A gateway sets it for a policy that adapts. */
  steer?: Steer
}

export interface GateRun extends Pick<Run, 'signal' | 'resample' | 'isSection'> {
  /** Whether to give the source passage of each kept claim. The default is the gate's setting. */
  evidence?: boolean
}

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
  /** How it writes an answer to `prompt`, for a text that is checked in parts and written once. */
  planWriting(prompt?: string): WriteOptions
  /** What it would show in place of this answer, if nothing could be kept. */
  chooseFallback(response: string, prompt?: string): string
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
  const rules = { ...parseOptions(policySettingsSchema.strip(), options), calibration }
  const version = observer.splitter.rules
  const plan = (prompt?: string): WriteOptions => ({
    ...planWriting(rules, version, prompt),
    tiesCode: observer.reading !== undefined,
  })
  const { ready, readyForAnswer, close } = manageScorers(observer.scorers)
  const load = observer.scorers.some((scorer) => scorer.ready) ? readyForAnswer : undefined

  async function checkWhole(example: Example, run: Run): Promise<EditedVerdict> {
    const text = textOf(example, observer)
    const { response, prompt } = text
    const own = { ...rules, prompt }
    try {
      if (load) await load()
      const split = await observer.splitter.split(text, run)
      const decision = loaded.decide(await observe(observer, example, split, run))
      // As in `observe`: answers that came together take each step together.
      await undefined
      const rendering = render(response, decision.answer.claims, passes(decision), plan(prompt))
      const { unchecked } = split
      const filtered = decided(
        { response, decision, rendering, unchecked, isSection: run.isSection },
        own,
      )
      return withId(filtered, example.id, run.usage)
    } catch (error) {
      run.signal?.throwIfAborted()
      if (error instanceof InputError) throw error
      return withId(failed(response, error, own), example.id, run.usage)
    }
  }

  function start(example: Example, { signal, resample, isSection }: GateRun = {}): Run {
    const run: Run = { signal, resample, isSection, usage: noUsage() }
    if (samples > 0) {
      run.resample ??= catalog.createResampler(textOf(example, observer), samples, resources, run)
    }
    return run
  }

  function cite(outcome: EditedVerdict, example: Example, run?: GateRun): EditedVerdict {
    const { verdict, edits } = outcome
    if ((run?.evidence ?? rules.evidence) && verdict.status !== 'unchecked') {
      addEvidence(verdict.claims, edits, example, catalog.findEvidence)
    }
    return outcome
  }

  async function check(example: Example, run?: GateRun): Promise<EditedVerdict> {
    return cite(await checkWhole(example, start(example, run)), example, run)
  }

  const internals = { loaded, rules, load, checkWhole, planWriting: plan, limits: options.limits }
  return {
    calibration,
    samples,
    async filter(input, run): Promise<Verdict> {
      const example = parseInput(exampleSchema, input, 'Answer')
      return (await check(example, run)).verdict
    },
    check,
    open(example, run): AnswerStream {
      const { push, finish } = openAnswerStream(internals, example, start(example, run))
      return { push, finish: async (response) => cite(await finish(response), example, run) }
    },
    planWriting: plan,
    chooseFallback: (response, prompt) => chooseFallback(rules, version, response, prompt),
    ready,
    close,
  }
}
