import * as z from 'zod'
import type { Annotator, Filtered } from '../../core/annotator.ts'
import type { ObservedClaim, Rated } from '../../core/answer.ts'
import { groupBy, splitByCluster } from '../../core/clusters.ts'
import { percent } from '../../core/guarantee.ts'
import { requireExamples } from '../../core/method.ts'
import { tame } from '../../core/score/features.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { InputError } from '../../errors.ts'
import { conformalQuantile, fewestForQuantile } from '../../stats/conformal.ts'
import {
  type Classified,
  calibrateTree,
  growTree,
  listSurvivors,
  tuneCutoff,
} from '../../stats/label-tree.ts'
import { fitLogistic, sigmoid } from '../../stats/learning/logistic.ts'
import { dot, matrixOf } from '../../stats/learning/matrix.ts'
import { type Scaling, scalingOf, standardise } from '../../stats/learning/scaling.ts'
import type { Random } from '../../stats/random.ts'
import { sum } from '../../stats/summary.ts'

const errorTypeOptions = {
  /** Say of each removed claim which of the examples' `errorTypes` it may have. */
  errorTypes: z
    .boolean()
    .optional()
    .describe("Say of each removed claim which of the examples' error types it may have"),
}

const names = z.array(z.string())

const typesSchema = z.object({
  /** The types that it has. Empty whenever the claim may be true after all. */
  confirmed: names,
  /** The types that it may have, the confirmed ones among them. Any other is ruled out. */
  possible: names,
})

type ErrorTypes = z.output<typeof typesSchema>

const verdictFields = {
  /** With `fit --error-types`: the chance that a removed claim's `errorTypes` are right. */
  errorTypesLevel: z.number().optional(),
}

const claimFields = {
  /** With `fit --error-types`: what may be wrong with a removed claim. */
  errorTypes: typesSchema.optional(),
}

const numbers = z.array(z.number())

const classifierSchema = z.object({
  scorers: z.array(z.object({ name: z.string(), signals: z.int() })),
  centres: numbers,
  scales: numbers,
  /** For each labelset, a logistic model of it against the rest. */
  weights: z.array(numbers),
})

type Classifier = z.output<typeof classifierSchema>

const model = z.object({
  level: z.number(),
  types: names,
  labelsets: z.array(names),
  classifier: classifierSchema,
  tree: z.object({ nodes: z.array(numbers), references: z.array(numbers) }),
  cutoff: z.number(),
  /** A removed claim that scores under this is taken to be false. */
  falseUnder: thresholdSchema,
})

/** Rarer labelsets than these stay out of the tree, and count as missed when it is tuned. */
const MOST_LABELSETS = 32
/** Of the answers that may teach, the rest give the p-values their references. */
const TEACHING_SHARE = 2 / 3
const PENALTY = 10
const INTERCEPT_PENALTY = 0.1

interface PlacedClaim {
  answer: Rated
  at: number
}

const isTyped = ({ label, errorTypes = [] }: ObservedClaim): boolean =>
  !label && errorTypes.length > 0
const isKnownTrue = ({ label, assumed }: ObservedClaim): boolean => label === true && !assumed
const sortUnique = (types: readonly string[]): string[] => [...new Set(types)].sort()
const typesOf = ({ answer, at }: PlacedClaim): string[] =>
  sortUnique(answer.claims[at].errorTypes ?? [])
const keyOf = (claim: PlacedClaim): string => JSON.stringify(typesOf(claim))

function listTyped(answers: readonly Rated[]): PlacedClaim[] {
  return answers.flatMap((answer) =>
    answer.claims.flatMap((claim, at) => (isTyped(claim) ? { answer, at } : [])),
  )
}

/** The claims of an answer are alike, so each answer gives one at most. */
function sampleRemoved(
  answers: readonly Filtered[],
  isWanted: (claim: ObservedClaim) => boolean,
  random: Random,
): PlacedClaim[] {
  return answers.flatMap(({ answer, kept }) => {
    const places = [...kept.keys()].filter((at) => !kept[at] && isWanted(answer.claims[at]))
    return places.length > 0 ? { answer, at: places[Math.floor(random() * places.length)] } : []
  })
}

/** Stored weights depend on these columns, so they must never change. */
function describe({ answer, at }: PlacedClaim, scorers: Classifier['scorers']): number[] {
  const { text } = answer.claims[at]
  const signals = scorers.flatMap(({ name, signals: length }) =>
    Array.from({ length }, (_, signal) => tame(answer.signals[name][at][signal] ?? 0)),
  )
  const place = (at + 1) / answer.claims.length
  return [...signals, Math.log1p(text.length), Number(/\p{Nd}/u.test(text)), place]
}

function place(row: number[], scaling: Scaling): number[] {
  return [1, ...standardise(matrixOf([row]), scaling).values]
}

function learnClassifier(
  claims: readonly PlacedClaim[],
  keys: readonly string[],
  scorerNames: readonly string[],
): Classifier {
  const { signals } = claims[0].answer
  const scorers = scorerNames.map((name) => ({ name, signals: signals[name][0].length }))
  const rows = claims.map((claim) => describe(claim, scorers))
  const scaling = scalingOf(matrixOf(rows))
  const features = matrixOf(rows.map((row) => place(row, scaling)))
  const penalties = [INTERCEPT_PENALTY, ...rows[0].map(() => PENALTY)]
  const prior = { penalties, means: penalties.map(() => 0) }
  const weights = keys.map((key) => {
    const labels = claims.map((claim) => Number(keyOf(claim) === key))
    return Array.from(fitLogistic({ features, labels }, prior))
  })
  return { scorers, ...scaling, weights }
}

function classify(classifier: Classifier, claim: PlacedClaim): number[] {
  const row = place(describe(claim, classifier.scorers), classifier)
  const chances = classifier.weights.map((weights) => sigmoid(dot(weights, row)))
  const total = sum(chances)
  return chances.map((chance) => chance / total)
}

/** What a person reads beside a removed claim. */
export function wordErrorTypes({ confirmed, possible }: ErrorTypes): string {
  const others = possible.filter((type) => !confirmed.includes(type))
  if (confirmed.length === 0) return `If it is false, the error may be: ${others.join(', ')}.`
  const perhaps = others.length > 0 ? ` Perhaps also: ${others.join(', ')}.` : ''
  return `Error found: ${confirmed.join(', ')}.${perhaps}`
}

/**
 * Tree-based multi-label sets (Tyagi and Guo 2023). With probability at least 1 − alpha, a removed
 * claim has every confirmed type and none but the possible ones. Most removed claims are true, and
 * would hide misses among the false, so each kind is calibrated apart and has that level by itself.
 */
export const errorTypes = {
  name: 'errorTypes',
  options: errorTypeOptions,
  verdictFields,
  claimFields,
  model,
  holdsOut: true,
  isWanted: (given) => given.errorTypes === true,

  check(examples) {
    if (examples.some(({ claims }) => claims?.some((claim) => claim.errorTypes?.length))) return
    throw new InputError(
      (option) =>
        `${option('errorTypes')} learns from each false claim's "errorTypes", and no example has any. ` +
        'Add them, as in {"label": false, "errorTypes": ["outdated"]}, or leave it out.',
    )
  },

  fit({ seen, heldOut, scorers, options: given, random }) {
    const { alpha } = given
    const fewest = fewestForQuantile(alpha)
    const tuning = sampleRemoved(heldOut, isTyped, random)
    const unit = 'held-out examples (a third of all) that lose a false claim with "errorTypes"'
    requireExamples(tuning.length, fewest, given, unit)
    const typed = seen.map(({ answer }) => answer).filter(({ claims }) => claims.some(isTyped))
    requireExamples(typed.length, fewest, given, 'further examples with "errorTypes"')
    const parts = splitByCluster(typed, TEACHING_SHARE * typed.length, random)
    const [teaching, references] = parts.map(listTyped)

    const commonest = [...groupBy(teaching, keyOf).values()]
      .sort((a, b) => b.length - a.length)
      .slice(0, MOST_LABELSETS)
      .map(([claim]) => claim)
    const [keys, labelsets] = [commonest.map(keyOf), commonest.map(typesOf)]
    const everyTyped = listTyped([...typed, ...heldOut.map(({ answer }) => answer)])
    const types = sortUnique(everyTyped.flatMap(typesOf))
    const classifier = learnClassifier(teaching, keys, scorers)
    const classified = (claim: PlacedClaim): Classified => ({
      chances: classify(classifier, claim),
      leaf: keys.indexOf(keyOf(claim)),
    })
    const nodes = growTree(labelsets.map((labelset) => labelset.map((type) => types.indexOf(type))))
    const tree = calibrateTree(nodes, references.map(classified))
    const cutoff = tuneCutoff(tree, tuning.map(classified), alpha)
    const doubts = sampleRemoved(heldOut, isKnownTrue, random).map(
      ({ answer, at }) => -answer.scores[at],
    )
    const falseUnder = writeThreshold(-conformalQuantile(doubts, alpha))
    const level = 1 - alpha
    return {
      model: { level, types, labelsets, classifier, tree, cutoff, falseUnder },
      notes: [
        cutoff > 0
          ? `The error types of a removed claim are right with probability ${percent(level)}, on average over answers like the examples.`
          : 'The examples are too few for so many kinds of error, so every type is always possible. Merge types, or label more.',
      ],
    }
  },

  load({ level, types, labelsets, classifier, tree, cutoff, falseUnder }) {
    function findTypes(claim: PlacedClaim): ErrorTypes | undefined {
      if (cutoff === 0) return undefined
      const left = listSurvivors(tree, classify(classifier, claim), cutoff).map(
        (leaf) => labelsets[leaf],
      )
      if (left.length === 0) return undefined
      const possible = sortUnique(left.flat())
      const mayBeTrue = claim.answer.scores[claim.at] >= readThreshold(falseUnder)
      const shared = possible.filter((type) => left.every((labelset) => labelset.includes(type)))
      return { confirmed: mayBeTrue ? [] : shared, possible }
    }
    return ({ answer, kept }, shown) => ({
      verdict: { errorTypesLevel: level },
      claims: shown.map((isShown, at) => {
        if (isShown) return undefined
        // Nothing was calibrated for a claim that the policy alone removed.
        const found = kept[at] ? undefined : findTypes({ answer, at })
        return { errorTypes: found ?? { confirmed: [], possible: [...types] } }
      }),
    })
  },
} satisfies Annotator<typeof errorTypeOptions, z.output<typeof model>>
