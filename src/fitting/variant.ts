import { hasScorers, type Observed, type Rated, retention } from '../core/answer.ts'
import type { Variant } from '../core/calibration.ts'
import { splitByCluster, withoutTasks } from '../core/clusters.ts'
import { isModelLabelled } from '../core/example.ts'
import { count, type LabelSource, labelSourceAmong, stateGuarantee } from '../core/guarantee.ts'
import type { Criterion } from '../core/loss.ts'
import { requireExamples } from '../core/method.ts'
import { loadRating, type ScoreModel } from '../core/score/model.ts'
import { TooFewExamplesError } from '../errors.ts'
import type { FitOptions } from '../fitting/settings.ts'
import { conformalQuantile } from '../stats/conformal.ts'
import { seededRandom } from '../stats/random.ts'
import { mean, sum } from '../stats/summary.ts'
import { wordEmptyAnswers } from './assumptions.ts'
import { findKinship, identifyAnswer } from './independence.ts'
import { learnScore, notesOnScore, trainingSize } from './learning/learn.ts'
import { missingAssumption, outageSubsets } from './outages.ts'
import type { Prepared } from './prepare.ts'
import { addReading, notesOnReading } from './reading.ts'
import { countNeeded, type Needs, sampleFor } from './related-examples.ts'
import { chooseMethod, criterionOf, dataNeeds, type FitRequest } from './settings.ts'
import { takenScoreAssumption } from './taken-score.ts'

function unlabelledClaims(answers: readonly Rated[]): number {
  return sum(answers.map(({ claims }) => claims.filter(({ assumed }) => assumed).length))
}

/**
 * Counting an unlabelled claim as false keeps the guarantee. Ignoring it gives only the weak
 * coverage of Cauchois, Gupta, Ali and Duchi (2022), which the statement must then say.
 */
export function partialLabelTerms(answers: readonly Rated[], { unlabelled }: FitOptions): string[] {
  if (unlabelled === 'false' || unlabelledClaims(answers) === 0) return []
  return [
    'This is the weaker "reviewed claims" guarantee: it counts only false claims that the same ' +
      'partial review would have caught, and others may remain.',
  ]
}

/** The share of claims that split conformal keeps if every unlabelled claim turns out so. */
function retentionIfAll(
  label: boolean,
  answers: readonly Rated[],
  { alpha, delta }: FitOptions,
  criterion: Criterion,
): string {
  const conformities = answers.map(({ claims, scores }) =>
    criterion.conformity({
      claims: claims.map((claim) => (claim.assumed ? { ...claim, label } : claim)),
      scores,
    }),
  )
  const threshold = conformalQuantile(conformities, alpha, delta)
  return `${(100 * mean(answers.map((answer) => retention(answer, threshold)))).toFixed(1)}%`
}

export function partialLabelNotes(
  answers: readonly Rated[],
  options: FitOptions,
  criterion: Criterion,
): string[] {
  const unlabelled = unlabelledClaims(answers)
  if (unlabelled === 0) return []
  const [worst, best] = [false, true].map((label) =>
    retentionIfAll(label, answers, options, criterion),
  )
  if (options.unlabelled === 'false' && worst === best) return []
  const found = `The calibrating examples hold ${count(unlabelled, 'unlabelled claim')}`
  return [
    options.unlabelled === 'false'
      ? `${found}, counted as false to keep the guarantee. Labelling them could raise the share ` +
        `of claims that one threshold keeps from ${worst} to at most ${best}.`
      : `${found}, ignored for a weaker guarantee. Under the full guarantee, one threshold would ` +
        `keep ${worst} of claims in place of ${best}.`,
  ]
}

export interface FittedVariant {
  variant: Variant
  training: readonly Rated[]
  answers: readonly Rated[]
  units: number
  isOutOfReach?: boolean
  notes: string[]
}

export function labelSourceOf(answers: readonly Observed[]): LabelSource {
  return labelSourceAmong(answers.length, answers.filter(isModelLabelled).length)
}

/**
 * An answer with no claim, such as one that is all code, cannot fail and is guaranteed nothing. Counted
 * as a success, it would let the others fail more often than their verdicts say.
 */
export function withClaims(prepared: Prepared, request: FitRequest): Prepared {
  if (dataNeeds(request).everyTurn) return prepared
  const { labelled, judged, borrowed } = prepared
  const hasClaims = ({ claims }: Observed): boolean => claims.length > 0
  return {
    ...prepared,
    labelled: labelled.filter(hasClaims),
    judged: judged.filter(hasClaims),
    borrowed: borrowed.filter(hasClaims),
  }
}

/** The examples to learn from and those to calibrate on. No cluster is in both. */
function setAside(
  usable: readonly Observed[],
  { needed, dependence }: Needs,
  { options, scoreFrom }: FitRequest,
): [Observed[], Observed[]] {
  requireExamples(usable.length, needed, options)
  // Learning uses every related example and calibrating does not, so learning takes fewer families.
  const share = 2 / (1 + Math.sqrt(dependence))
  const size = scoreFrom ? 0 : Math.ceil(share * trainingSize(usable.length, needed, options))
  const [training, answers] = splitByCluster(usable, size, seededRandom(options.seed, 'training'))
  if (answers.length >= needed) return [training, answers]
  throw new TooFewExamplesError(
    (option) =>
      `Too few examples: learning the score takes ${training.length} of the ${usable.length}, and ` +
      `${needed} more are needed to calibrate. Label more, or use ${option('combine', 'mean')}, which learns nothing.`,
    training.length + needed,
    usable.length,
  )
}

/** Learns a score and fits the method, with just the scorers named. */
export function fitVariant(whole: Prepared, names: string[], request: FitRequest): FittedVariant {
  const { options, onProgress } = request
  const prepared = withClaims(whole, request)
  const criterion = criterionOf(request)
  const usable = prepared.labelled.filter((answer) => hasScorers(answer, names))
  const method = chooseMethod(request)
  const divisible = method.needsOf ? usable : withoutTasks(usable)
  const { delta } = dataNeeds(request)
  const ownNeeds = method.needsOf?.(prepared.labelled, options)
  // A method that counts clusters or turns allows for related examples itself.
  const countsUnits = ownNeeds !== undefined && delta === undefined
  const kinship = findKinship(countsUnits ? [] : divisible, identifyAnswer)
  const needs = countsUnits
    ? { needed: ownNeeds, dependence: 1 }
    : countNeeded(divisible, kinship, request)
  const [training, calibrating] = setAside(divisible, needs, request)
  const task = (stage: string) => ({
    options,
    criterion,
    random: seededRandom(options.seed, stage),
    report: (done: number, total: number): void => onProgress?.({ stage, done, total }),
  })

  const all = prepared.observer.scorers.map(({ fingerprint: { name }, signals, directions }) => ({
    name,
    signals,
    directions,
  }))
  const scorers = all.filter(({ name }) => names.includes(name))
  const { combiners } = request.catalog
  const learn = (): ScoreModel =>
    learnScore({ ...task('Learning the score'), training, scorers }, combiners)
  const score = {
    ...(request.scoreFrom?.score ?? addReading(learn(), training, usable, options)),
    ...(prepared.bySentence && { bySentence: true }),
  }
  const rate = loadRating(score, options.seed, combiners)
  const rateAll = (answers: readonly Observed[]): Rated[] => answers.map(rate)
  const learnedFrom = new Set(training.map(({ cluster }) => cluster))
  const unseen = (answer: Observed): boolean =>
    hasScorers(answer, names) && !learnedFrom.has(answer.cluster)

  const judged = prepared.judged.filter(unseen)
  const sample = sampleFor({ answers: calibrating, judged }, kinship, request)
  const rated = {
    answers: rateAll(sample.answers),
    training: rateAll(training),
    judged: rateAll(sample.judged),
    borrowed: rateAll(prepared.borrowed.filter(unseen)),
  }
  const strict = { ...options, delta: sample.delta ?? options.delta }
  const fitted = method.fit({
    ...task('Calibrating'),
    ...rated,
    options: strict,
    version: prepared.observer.splitter.rules,
  })
  const terms = { ...fitted.terms, ...(delta !== undefined && { confidence: 1 - delta }) }
  const absent = all.map(({ name }) => name).filter((name) => !names.includes(name))
  const guarantee = stateGuarantee(terms, labelSourceOf(rated.answers), [
    ...sample.assumptions,
    ...prepared.assumptions,
    ...(terms.among ? [] : wordEmptyAnswers(rated.answers)),
    ...partialLabelTerms(rated.answers, options),
    ...takenScoreAssumption(request.scoreFrom),
    ...missingAssumption(absent, prepared.labelled.length - usable.length),
  ])
  return {
    variant: { score, rule: fitted.rule, guarantee },
    training: rated.training,
    answers: sample.answers === calibrating ? rated.answers : rateAll(calibrating),
    units: Math.min(fitted.units ?? Infinity, sample.units ?? rated.answers.length),
    isOutOfReach: fitted.isOutOfReach,
    notes: [
      ...notesOnScore(score),
      ...notesOnReading(score, rated.answers, options.alpha),
      ...(fitted.notes ?? []),
      ...partialLabelNotes(rated.answers, options, criterion),
    ],
  }
}

/** The smaller sets of scorers that a fit prepares a threshold for, largest first. */
export function outagesOf({ observer, labelled }: Prepared, request: FitRequest): string[][] {
  // A score that was taken over reads all its scorers.
  return request.scoreFrom || dataNeeds(request).everyScorer
    ? []
    : outageSubsets(observer.scorers, labelled)
}

/** As `fitVariant`, but a subset of scorers that too few examples have gives nothing. */
export function tryVariant(...task: Parameters<typeof fitVariant>): FittedVariant | undefined {
  try {
    return fitVariant(...task)
  } catch (error) {
    if (error instanceof TooFewExamplesError) return undefined
    throw error
  }
}
