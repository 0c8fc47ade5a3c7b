// Which features of an answer go with its errors. It reads labels alone, and takes no part in a fit.
import { type Observed, rate } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import { valuesOf } from '../../core/example.ts'
import { InputError } from '../../errors.ts'
import { parseFeature } from '../../methods/design/features.ts'
import { normalQuantile } from '../../stats/distributions.ts'
import { estimateEffects, screenFeatures } from '../../stats/projection-intervals.ts'
import { standardDeviation } from '../../stats/summary.ts'

export interface Driver {
  /** A number, whose effect is that of one standard deviation more; or `field=value`, against the commonest value. */
  feature: string
  measure: string
  effect: number
  interval: [number, number]
}

export interface Drivers {
  /** The chance that all the intervals hold at once. */
  confidence: number
  effects: Driver[]
  /** For a conditional fit on fresh examples: those whose interval leaves out 0. */
  features: string[]
  groups: string[]
}

const countFalse = ({ claims }: Observed): number => claims.filter(({ label }) => !label).length

const MEASURES: Record<string, (answer: Observed) => number> = {
  anyFalse: (answer) => Number(countFalse(answer) > 0),
  falseShare: (answer) => countFalse(answer) / answer.claims.length,
  falseCount: countFalse,
}

interface Candidate {
  name: string
  /** Set for the indicator of one group. */
  field?: string
  values: number[]
}

const BUILT_IN = ['promptLength', 'contextLength', 'responseLength', 'claimCount', 'turn']
const FEWEST_IN_GROUP = 10
const FEWEST_ANSWERS = 30
const CONFIDENCE = 0.95

function listCandidates(answers: readonly Observed[]): Candidate[] {
  const own = [...new Set(answers.flatMap(({ features = {} }) => Object.keys(features)))]
  const unscored = answers.map((answer) =>
    rate(
      answer,
      answer.claims.map(() => 0),
      0,
    ),
  )
  const numbers = [...new Set([...BUILT_IN, ...own])].flatMap((name): Candidate[] => {
    const values = name.includes('^')
      ? []
      : unscored.map(parseFeature(name).of).filter((value) => value !== undefined)
    const scale = values.length === answers.length && standardDeviation(values)
    return scale ? [{ name, values: values.map((value) => value / scale) }] : []
  })
  const fields = [
    'group',
    'model',
    ...own.filter((name) => !numbers.some((each) => each.name === name)),
  ]
  const indicators = fields.flatMap((field) => {
    const values = answers.map((answer) => valuesOf(answer, field).join())
    const levels = [...groupBy(values, String).values()].sort((a, b) => b.length - a.length)
    return levels.slice(1).flatMap((same): Candidate[] =>
      same.length < FEWEST_IN_GROUP
        ? []
        : [
            {
              name: `${field}=${same[0]}`,
              field,
              values: values.map((value) => Number(value === same[0])),
            },
          ],
    )
  })
  return [...numbers, ...indicators]
}

/** Screening reads the targets, so it gets examples of its own: the first third of the clusters, up to this many. */
const MOST_SCREENING = 400

export function findDrivers(labelled: readonly Observed[]): Drivers {
  const answers = labelled.filter(({ claims }) => claims.length > 0)
  if (answers.length < FEWEST_ANSWERS) {
    throw new InputError(
      (option) =>
        `${option('drivers')} needs ${FEWEST_ANSWERS} labelled examples, and there are ${answers.length}. Label more.`,
    )
  }
  const candidates = listCandidates(answers)
  const clusters = answers.map(({ cluster }, at) => cluster ?? -1 - at)
  const regressionOn = (rows: readonly number[]) => ({
    features: candidates.map(({ values }) => rows.map((row) => values[row])),
    targets: Object.values(MEASURES).map((measure) => rows.map((row) => measure(answers[row]))),
  })
  const isFew = candidates.length <= answers.length / (2 * Math.log(answers.length))
  const distinct = [...new Set(clusters)]
  const screening = new Set(isFew ? [] : distinct.slice(0, distinct.length / 3))
  const screeningRows = [...answers.keys()].filter((row) => screening.has(clusters[row]))
  const rows = [...answers.keys()].filter((row) => !screening.has(clusters[row]))
  const screened =
    screeningRows.length < 3
      ? [...candidates.keys()].slice(0, isFew ? undefined : 0)
      : screenFeatures(regressionOn(screeningRows.slice(0, MOST_SCREENING)))
  // A few huge clusters are tasks that traffic repeats, and leave too little to estimate a variance from.
  const units = rows.map((row) => (distinct.length >= FEWEST_ANSWERS ? clusters[row] : row))
  const found = estimateEffects(regressionOn(rows), screened, units)
  const measures = Object.keys(MEASURES)
  const z = normalQuantile(
    1 - (1 - CONFIDENCE) / (2 * Math.max(1, candidates.length) * measures.length),
  )
  const effects = candidates.flatMap(({ name: feature }, at) =>
    (found[at] ?? []).map(({ estimate: effect, standardError }, d): Driver => {
      return {
        feature,
        measure: measures[d],
        effect,
        interval: [effect - z * standardError, effect + z * standardError],
      }
    }),
  )
  const clear = candidates.filter(({ name }) =>
    effects.some(({ feature, interval: [low, high] }) => feature === name && (low > 0 || high < 0)),
  )
  return {
    confidence: CONFIDENCE,
    effects,
    features: clear.flatMap(({ name, field }) => (field ? [] : name)),
    groups: [...new Set(clear.flatMap(({ field }) => field ?? []))],
  }
}
