// How a fit allows for examples that share a source: how many it needs, and which of them calibrate.
import type { Observed } from '../core/answer.ts'
import { requireExamples } from '../core/method.ts'
import { seededRandom } from '../stats/random.ts'
import {
  countIndependent,
  findKinship,
  identifyAnswer,
  type Kinship,
  measureDependence,
  requireIndependent,
  thinOut,
  wordDiscount,
  wordFewIndependent,
  wordRecurring,
} from './independence.ts'
import { chooseMethod, dataNeeds, type FitRequest } from './settings.ts'

export interface Needs {
  /** How many examples like these it takes to calibrate. */
  needed: number
  /** How many of them count as one. */
  dependence: number
}

/** The examples that set the threshold, and what follows for the guarantee from how alike they are. */
interface Sample {
  answers: readonly Observed[]
  judged: readonly Observed[]
  /** The `delta` to fit with. */
  delta?: number
  units?: number
  assumptions: string[]
}

/**
 * For a confidence, related examples are thinned out. If those left tell as much as one in d would,
 * `delta` is raised to the power d: exact when there are d copies of each, and cautious otherwise.
 */
export function sampleFor(
  { answers, judged }: Pick<Sample, 'answers' | 'judged'>,
  kinship: Kinship<Observed>,
  request: FitRequest,
): Sample {
  const { options } = request
  const { delta } = dataNeeds(request)
  if (delta === undefined) {
    const assumptions = wordFewIndependent(answers.length, measureDependence(answers, kinship))
    return { answers, judged, assumptions }
  }
  const random = seededRandom(options.seed, 'thinning')
  const thinned = thinOut(answers, kinship, random)
  const among = findKinship(judged, identifyAnswer)
  const fewerJudged = thinOut(judged, among, random)
  const dependence = Math.max(
    measureDependence(thinned, kinship),
    measureDependence(fewerJudged, among),
  )
  const independent = countIndependent(thinned.length, dependence)
  const needed = chooseMethod(request).needs(options)
  requireIndependent({ examples: answers.length, independent }, needed, options)
  return {
    answers: thinned,
    judged: fewerJudged,
    delta: delta ** dependence,
    units: independent,
    assumptions: [...wordDiscount(answers.length, independent), ...wordRecurring(kinship)],
  }
}

/** It throws if these examples are too few. */
export function countNeeded(
  usable: readonly Observed[],
  kinship: Kinship<Observed>,
  request: FitRequest,
): Needs {
  const { options } = request
  const needed = chooseMethod(request).needs(options)
  requireExamples(usable.length, needed, options)
  if (dataNeeds(request).delta === undefined) return { needed, dependence: 1 }
  const dependence = measureDependence(usable, kinship)
  const independent = countIndependent(usable.length, dependence)
  requireIndependent({ examples: usable.length, independent }, needed, options)
  return { needed: Math.ceil(needed * dependence - 1e-9), dependence }
}
