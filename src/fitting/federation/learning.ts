// The round in which sites learn one score. Each sends sums over half of its examples, and calibrates on the rest.
import * as z from 'zod'
import { hasScorers, type Observed } from '../../core/answer.ts'
import { groupBy } from '../../core/clusters.ts'
import { contentHash } from '../../core/content-hash.ts'
import type { Example } from '../../core/example.ts'
import { columnsOf, createFeatures } from '../../core/score/features.ts'
import { InputError, parseInput, TooFewExamplesError } from '../../errors.ts'
import { type Matrix, matrixOf } from '../../stats/learning/matrix.ts'
import { standardise } from '../../stats/learning/scaling.ts'
import { hashText, seededRandom } from '../../stats/random.ts'
import { controlFalseDiscoveries, testFeatures } from '../../stats/sites/dsilt.ts'
import { fitShir, summariseSite } from '../../stats/sites/shir.ts'
import { findRanges } from '../learning/logistic.ts'
import { type FederationPlan, parsePlan, requireLearned } from './plan.ts'

const numbers = z.array(z.number())

const learningSummarySchema = z.object({
  kind: z.literal('site-learning'),
  site: z.string(),
  plan: z.string(),
  claims: z.int().positive(),
  hessian: numbers,
  linear: numbers,
  spread: numbers,
})

/** Sums of products of a site's signals. It holds no text, and no single claim's values. */
export type LearningSummary = z.output<typeof learningSummarySchema>

/** A request that more examples than this share is a task that traffic repeats, and is found in both halves. */
const LARGEST_CLUSTER = 10

/** The half to learn from, and the half to calibrate on. Answers to one request stay together. */
export function halveExamples(examples: readonly Example[], seed: number): [Example[], Example[]] {
  const byRequest = groupBy(
    examples,
    ({ conversation, prompt, context }) => conversation ?? JSON.stringify([prompt, context]),
  )
  const halves: [Example[], Example[]] = [[], []]
  for (const [request, all] of byRequest) {
    for (const example of all) {
      const isTask = example.conversation === undefined && all.length > LARGEST_CLUSTER
      const own = isTask ? (example.response ?? example.claims?.map(({ text }) => text).join()) : ''
      halves[hashText(`${request}${own}`, hashText('learn', seed)) & 1].push(example)
    }
  }
  return halves
}

const FEWEST = { answers: 50, claimsForEachColumn: 5, ofAKind: 10 }

function refuseSmall(site: string, needed: number, found: number, what: string): void {
  if (found >= needed) return
  throw new TooFewExamplesError(
    `Too few examples: sums over so few could give single answers away. The half that the site "${site}" learns from has ${found} ${what}, and needs ${needed}. Label more, or plan without this site.`,
    needed,
    found,
  )
}

/** A column that stands out in only a few answers would give those away, so it is flattened. */
function hideRareValues(rows: number[][], answerOf: readonly number[]): void {
  for (let column = 1; column < rows[0].length; column++) {
    const values = [...groupBy(rows, (row) => row[column])]
    const [usual] = values.reduce((most, each) => (each[1].length > most[1].length ? each : most))
    const unusual = new Set(answerOf.filter((_, at) => rows[at][column] !== usual))
    if (unusual.size < FEWEST.ofAKind) for (const row of rows) row[column] = Number(usual)
  }
}

/** Every claim of `observed` has a label. */
export function summariseForLearning(
  observed: readonly Observed[],
  plan: FederationPlan,
  site: string,
): LearningSummary {
  const { linear } = requireLearned(plan.score)
  const names = plan.scorers.map(({ name }) => name)
  const answers = observed.filter((answer) => answer.claims.length > 0 && hasScorers(answer, names))
  const computeFeatures = createFeatures(linear.layout)
  const rows = answers.flatMap((answer) => {
    const { rows: length, columns, values } = standardise(computeFeatures(answer), linear)
    return Array.from({ length }, (_, row) => [
      1,
      ...values.subarray(row * columns, (row + 1) * columns),
    ])
  })
  const labels = answers.flatMap(({ claims }) => claims.map(({ label }) => Number(label)))
  const failing = answers.filter(({ claims }) => claims.some(({ label }) => !label))
  refuseSmall(site, FEWEST.answers, answers.length, 'answers')
  refuseSmall(site, FEWEST.claimsForEachColumn * rows[0].length, rows.length, 'claims')
  refuseSmall(site, FEWEST.ofAKind, failing.length, 'answers with a false claim')
  const answerOf = answers.flatMap(({ claims }, at) => claims.map(() => at))
  hideRareValues(rows, answerOf)
  const moments = summariseSite(
    { features: matrixOf(rows), labels },
    answerOf,
    seededRandom(plan.seed, site),
  )
  return {
    kind: 'site-learning',
    site,
    plan: plan.id,
    claims: rows.length,
    hessian: [...moments.hessian.values],
    linear: Array.from(moments.linear),
    spread: [...moments.spread.values],
  }
}

export interface SignalFinding {
  signal: string
  /** In log-odds that a claim is true, for one standard deviation. */
  weight: number
  pValue: number
  /** Of the signals that are said to matter, at most a tenth are expected not to. */
  matters: boolean
}

const FALSE_DISCOVERY_RATE = 0.1

function readSummaries(
  plan: FederationPlan,
  given: readonly unknown[],
  width: number,
): LearningSummary[] {
  const summaries = given.map((each, at) =>
    parseInput(learningSummarySchema, each, `Site file ${at + 1}`),
  )
  return plan.sites.map(({ name }) => {
    const own = summaries.filter((each) => each.site === name && each.plan === plan.id)
    const [{ linear = [], hessian = [], spread = [] } = {}] = own
    if (
      own.length === 1 &&
      linear.length === width &&
      [hessian, spread].every(({ length }) => length === width ** 2)
    )
      return own[0]
    throw new InputError(
      `This round needs one whole file from the site "${name}", exported under the plan ${plan.id}. Export it again.`,
    )
  })
}

/** Gives the plan for the calibrating round, which holds the learned score, and which signals matter. */
export function learnFromSites(
  given: FederationPlan,
  summaries: readonly LearningSummary[],
): { plan: FederationPlan; signals: SignalFinding[] } {
  const { kind, id: _id, ...first } = parsePlan(given)
  if (first.learning !== 'due') {
    throw new InputError(
      (option) => `This plan has no round of learning left. Plan with ${option('learn')}.`,
    )
  }
  const base = requireLearned(first.score)
  const columns = columnsOf(base.linear.layout)
  const width = columns.length + 1
  const square = (values: number[]): Matrix => ({
    rows: width,
    columns: width,
    values: Float64Array.from(values),
  })
  const sites = readSummaries(given, summaries, width).map(
    ({ claims, hessian, linear, spread }) => {
      return { size: claims, hessian: square(hessian), linear, spread: square(spread) }
    },
  )
  const [intercept, ...weights] = fitShir(sites, findRanges(base.linear)).shared
  const { layout, centres, scales } = base.linear
  const linear = { layout, centres, scales, weights, intercept, groups: [] }
  const content = {
    ...first,
    score: { ...base, kind: 'logistic' as const, linear },
    learning: 'done' as const,
  }

  const pValues = testFeatures(sites).slice(1)
  const tested = columns.flatMap(({ name, role }, at) =>
    role === 'score' || role === 'signal'
      ? { signal: name, weight: weights[at], pValue: pValues[at] }
      : [],
  )
  const matters = controlFalseDiscoveries(
    tested.map(({ pValue }) => pValue),
    FALSE_DISCOVERY_RATE,
  )
  const signals = tested.map((each, at) => ({ ...each, matters: matters[at] }))
  return {
    plan: { kind, id: contentHash(content), ...content },
    signals: signals.sort((a, b) => a.pValue - b.pValue),
  }
}
