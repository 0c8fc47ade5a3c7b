// Fits what a calibration adds to its verdicts, on examples that its threshold has not seen.
import { render } from '../claims/render.ts'
import type { Annotator, Filtered } from '../core/annotator.ts'
import { hasScorers, type Observed } from '../core/answer.ts'
import type { Variant } from '../core/calibration.ts'
import { splitByCluster, withoutTasks } from '../core/clusters.ts'
import { createDecider } from '../core/decider.ts'
import { count } from '../core/guarantee.ts'
import { requireExamples } from '../core/method.ts'
import type { Observer } from '../core/observer.ts'
import { passes } from '../core/verdict.ts'
import { TooFewExamplesError } from '../errors.ts'
import { fewestForQuantile } from '../stats/conformal.ts'
import { seededRandom } from '../stats/random.ts'
import type { Prepared } from './prepare.ts'
import { chooseMethod, type FitRequest } from './settings.ts'
import type { FittedVariant } from './variant.ts'

const HELD_OUT_SHARE = 1 / 3
const MOST_HELD_OUT = 1000

export function listAnnotators({ catalog, options }: FitRequest): Annotator[] {
  return catalog.annotators.filter((annotator) => annotator.isWanted(options))
}

/** The fewest examples that must be held out, on top of those that the method needs. */
export function countHeldOut(request: FitRequest): number {
  const holdsOut = listAnnotators(request).some((annotator) => annotator.holdsOut)
  return holdsOut ? fewestForQuantile(request.options.alpha) : 0
}

export interface Division {
  /** What is left for the score and the threshold. */
  rest: Prepared
  heldOut: Observed[]
}

export function holdOut(prepared: Prepared, request: FitRequest): Division {
  const fewest = countHeldOut(request)
  if (fewest === 0) return { rest: prepared, heldOut: [] }
  const { options } = request
  const { labelled, judged, borrowed } = prepared
  const method = chooseMethod(request)
  const needed = method.needs(options)
  requireExamples(labelled.length, needed + fewest, options)
  const share = Math.min(Math.floor(HELD_OUT_SHARE * labelled.length), MOST_HELD_OUT)
  const size = Math.max(fewest, Math.min(share, labelled.length - needed))
  const divisible = method.needsOf ? labelled : withoutTasks(labelled)
  const [heldOut] = splitByCluster(divisible, size, seededRandom(options.seed, 'held out'))
  const taken = new Set(heldOut)
  const clusters = new Set(heldOut.map(({ cluster }) => cluster))
  const isApart = ({ cluster }: Observed): boolean => !clusters.has(cluster)
  const rest = {
    ...prepared,
    labelled: labelled.filter((_, at) => !taken.has(divisible[at])),
    judged: judged.filter(isApart),
    borrowed: borrowed.filter(isApart),
    notes: [
      ...prepared.notes,
      `${count(heldOut.length, 'example')} calibrate what verdicts say besides the guarantee, so the score and the threshold rest on the other ${labelled.length - heldOut.length}.`,
    ],
  }
  return { rest, heldOut }
}

/** Filters answers as a gate would. Those that it could not score, or that have no claim, are left out. */
export function filterAll(
  answers: readonly Observed[],
  { variant, scorers }: { variant: Variant; scorers: readonly string[] },
  { splitter, reading }: Observer,
  request: FitRequest,
): Filtered[] {
  const usable = answers.filter((answer) => answer.claims.length > 0 && hasScorers(answer, scorers))
  if (usable.length === 0) return []
  const { decide } = createDecider(
    request.catalog,
    variant,
    chooseMethod(request),
    request.options.seed,
  )
  const writing = { version: splitter.rules, tiesCode: reading !== undefined }
  return usable.map((answer) => {
    const decision = decide(answer)
    const kept = passes(decision)
    for (const at of render(answer.response, answer.claims, kept, writing).orphans) kept[at] = false
    return { answer: decision.answer, kept }
  })
}

/** Adds the annotators' models and notes. For an outage, one that has too few examples is left out. */
export function addAnnotations(
  fitted: FittedVariant,
  scorers: readonly string[],
  { rest: { observer }, heldOut: unseen }: Division,
  request: FitRequest,
): FittedVariant {
  const { options } = request
  const { variant } = fitted
  const used = unseen.length === 0 ? [] : [...fitted.training, ...fitted.answers]
  const [seen, heldOut] = [used, unseen].map((answers) =>
    filterAll(answers, { variant, scorers }, observer, request),
  )
  const task = { seen, heldOut, scorers, options }
  const results = listAnnotators(request).flatMap(({ name, fit }) => {
    try {
      const result = fit({
        ...task,
        score: variant.score,
        random: seededRandom(options.seed, name),
      })
      return result ? { name, ...result } : []
    } catch (error) {
      if (error instanceof TooFewExamplesError && scorers.length < observer.scorers.length)
        return []
      throw error
    }
  })
  if (results.length === 0) return fitted
  const annotations = Object.fromEntries(results.map(({ name, model }) => [name, model]))
  return {
    ...fitted,
    variant: { ...variant, annotations },
    notes: [...fitted.notes, ...results.flatMap(({ notes = [] }) => notes)],
  }
}
