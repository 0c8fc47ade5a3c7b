import * as z from 'zod'
import { type Catalog, findMethod } from '../../core/catalog.ts'
import { type Example, valuesOf } from '../../core/example.ts'
import { requireExamples } from '../../core/method.ts'
import { probability } from '../../core/options.ts'
import { InputError, parseOptions, spellAsFlag } from '../../errors.ts'
import type { FitOptions } from '../../fitting/settings.ts'
import { notesOnRisks, notesOnSources } from '../notes.ts'
import { type Prepared, prepare } from '../prepare.ts'
import { explainOutOfReach } from '../reach.ts'
import { type Examples, requireEveryTurn, selectExamples } from '../select.ts'
import {
  chooseMethod,
  dataNeeds,
  type FitRequest,
  optionsIgnoredBy,
  parseSettings,
  type RawSettings,
  refuseOption,
} from '../settings.ts'
import type { TrafficRisk } from '../traffic-risk.ts'
import { fitVariant } from '../variant.ts'
import { type Assessment, type AssessmentPlan, assess } from './assess.ts'
import { type Drivers, findDrivers } from './drivers.ts'
import { assessTraffic } from './traffic.ts'
import { TEST_SHARE } from './trial.ts'

export const evaluationOptionsSchema = z.object({
  splits: z.int().positive().default(100).describe('How many random splits to fit and test on'),
  alphas: z
    .array(probability)
    .default([])
    .describe('Further values of alpha to measure retention at, on fewer splits'),
  drivers: z
    .boolean()
    .optional()
    .describe('Find the features of an answer that go with its errors'),
  people: z
    .int()
    .positive()
    .optional()
    .describe("Fit with people's labels on only so many examples, and the judge's on the rest"),
})

export type EvaluationOptions = z.input<typeof evaluationOptionsSchema>

export interface Unlabelled {
  /** Answers that need no labels. The evaluation estimates how often a fit would fail on them. */
  traffic?: readonly Example[]
}

export interface CurvePoint
  extends Pick<Assessment, 'method' | 'level' | 'coverage' | 'retention' | 'emptyRate'> {
  alpha: number
}

/** The first method's figures, with every method's under `methods`. */
export interface Evaluation extends Assessment {
  alpha: number
  splits: number
  splitter: string
  scorers: string[]
  methods: Assessment[]
  /** Retention against alpha. An alpha that the set or the method cannot reach is left out. */
  curve: CurvePoint[]
  traffic?: TrafficRisk
  drivers?: Drivers
  notes: string[]
}

/** Values of alpha for a plot of retention. */
export const CURVE_ALPHAS = [0.02, 0.05, 0.1, 0.2, 0.3]

/** Each further alpha gets just enough splits to test this many answers. */
const CURVE_TESTS = 3000

/** One request for each method, with just the options that it reads. */
function requestsFor(request: FitRequest): FitRequest[] {
  const { catalog } = request
  const names = request.options.method?.split(',').map((name) => name.trim())
  const methods = names
    ? [...new Set(names)].map((name) => findMethod(catalog, name))
    : [chooseMethod(request)]
  const ignored = methods.map((method) => optionsIgnoredBy(method, request))
  for (const option of ignored[0]) {
    // `groups` also says what to give figures by, so it is never idle.
    const isIdle = option !== 'groups' && ignored.every((each) => each.includes(option))
    if (isIdle) refuseOption(catalog, methods[0], option)
  }
  return methods.map(({ name: method }, index) => {
    const options: FitOptions = { ...request.options, method }
    for (const option of ignored[index]) delete options[option]
    return { ...request, options }
  })
}

function fieldsFor({ labelled }: Prepared, { groups }: FitOptions): string[] {
  const absent = groups?.find((field) =>
    labelled.every((each) => valuesOf(each, field).length === 0),
  )
  if (absent === undefined) return groups ?? ['group']
  throw new InputError(
    `No example has the field "${absent}". Use group, model, or a name under "features".`,
  )
}

async function curveOf(
  prepared: Prepared,
  request: FitRequest,
  alphas: readonly number[],
  plan: AssessmentPlan,
): Promise<CurvePoint[]> {
  const points: CurvePoint[] = []
  for (const alpha of alphas) {
    try {
      const at = { ...request, options: { ...request.options, alpha } }
      const { method, level, coverage, retention, emptyRate } = await assess(prepared, at, plan)
      points.push({ method, alpha, level, coverage, retention, emptyRate })
    } catch (error) {
      if (!(error instanceof InputError)) throw error
    }
  }
  return points
}

/** A split whose fit is refused shows nothing, so the figures alone would look like a success. */
function notesOnRefusals(
  prepared: Prepared,
  request: FitRequest,
  { measures }: Assessment,
): string[] {
  if (!measures.refusedFits) return []
  const names = prepared.observer.scorers.map(({ fingerprint }) => fingerprint.name)
  const whole = fitVariant(prepared, names, request).isOutOfReach
    ? explainOutOfReach(prepared, request)(spellAsFlag)
    : 'A fit on all the examples finds one.'
  const share = `${Math.round(100 * measures.refusedFits)}%`
  return [
    `In ${share} of the splits, the fit found no threshold, and every answer counts as withheld. ${whole}`,
  ]
}

/** Reports progress, and lets timers and an abort have their turn between splits. */
export function pauseFor(
  { onProgress, signal }: FitRequest,
  total: number,
): AssessmentPlan['pause'] {
  let done = 0
  return async () => {
    onProgress?.({ stage: 'Testing', done: ++done, total })
    await new Promise((resolve) => setTimeout(resolve))
    signal?.throwIfAborted()
  }
}

/** Fits and tests on repeated random splits that keep a shared prompt or context on one side. */
export async function evaluate(
  catalog: Catalog,
  examples: Examples,
  settings: RawSettings & EvaluationOptions & Unlabelled = {},
): Promise<Evaluation> {
  const {
    splits: _splits,
    alphas: _alphas,
    people: _people,
    drivers: _drivers,
    traffic,
    ...fitSettings
  } = settings
  const { splits, alphas, people, drivers } = parseOptions(evaluationOptionsSchema, settings)
  const request = parseSettings(catalog, fitSettings)
  const requests = requestsFor(request)
  const chosen = requests.map(chooseMethod)
  const needed = Math.max(...chosen.map((method, index) => method.needs(requests[index].options)))
  const usesJudged = requests.some((each) => dataNeeds(each).judged)
  const selection = await selectExamples(examples, request.options, usesJudged)
  if (requests.some((each) => dataNeeds(each).everyTurn)) requireEveryTurn(selection)
  requireExamples(selection.labelled.length, needed, request.options)
  const prepared = await prepare(selection, request, chosen)
  // On the whole set, so that an error speaks of all the examples and not of one split's.
  for (const [at, { needsOf }] of chosen.entries())
    needsOf?.(prepared.labelled, requests[at].options)

  const { alpha, maxBadTurns } = request.options
  const others = alphas.filter((other) => other !== alpha)
  const curveSplits = Math.min(
    splits,
    Math.ceil(CURVE_TESTS / (TEST_SHARE * prepared.labelled.length)),
  )
  const pause = pauseFor(request, requests.length * (splits + others.length * curveSplits))
  const plan = { splits, people, maxBadTurns, fields: fieldsFor(prepared, request.options), pause }
  const methods: Assessment[] = []
  const curve: CurvePoint[] = []
  for (const each of requests) {
    const assessment = await assess(prepared, each, plan)
    const { method, level, coverage, retention, emptyRate } = assessment
    methods.push(assessment)
    curve.push({ method, alpha, level, coverage, retention, emptyRate })
    curve.push(
      ...(await curveOf(prepared, each, others, { ...plan, splits: curveSplits, fields: [] })),
    )
  }
  return {
    ...methods[0],
    alpha,
    splits,
    splitter: prepared.observer.splitter.fingerprint.name,
    scorers: prepared.observer.scorers.map(({ fingerprint }) => fingerprint.name),
    methods,
    curve: curve.sort((a, b) => a.alpha - b.alpha),
    ...(traffic && { traffic: await assessTraffic(prepared, requests[0], traffic) }),
    ...(drivers && { drivers: findDrivers(prepared.labelled) }),
    notes: [
      ...notesOnRisks(request.options),
      ...prepared.notes,
      ...notesOnSources(prepared),
      ...methods.flatMap((each, at) => notesOnRefusals(prepared, requests[at], each)),
    ],
  }
}
