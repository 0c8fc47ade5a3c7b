// Full conformal against split conformal: on the lasso paper's problems, and with few real labels.
import { conformalQuantile } from '../src/stats/conformal.ts'
import { fullConformal } from '../src/stats/index.ts'
import { matrixOf } from '../src/stats/learning/matrix.ts'
import { scalingOf, standardise } from '../src/stats/learning/scaling.ts'
import { type Random, seededRandom } from '../src/stats/random.ts'
import { mean } from '../src/stats/summary.ts'
import { inner, refitLasso } from '../test/stats/full-conformal/refits.ts'
import { hasPublicSets } from '../test/support/data.ts'
import { shareOf } from '../test/support/trials.ts'
import { printTable } from './report/table.ts'
import { runSplit, scoreSet } from './scored/set.ts'

const [ROWS, PENALTY, RUNS, SPLITS] = [100, 10, 3000, 100]

/** Each gives a row of features, and then its target. */
const PROBLEMS = {
  'Friedman 1'(random: Random) {
    const x = Array.from({ length: 10 }, random)
    return [
      ...x,
      10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4],
    ]
  },
  'Friedman 2'(random: Random) {
    const x = [100 * random(), Math.PI * (40 + 520 * random()), random(), 1 + 10 * random()]
    return [...x, Math.hypot(x[0], x[1] * x[2] - 1 / (x[1] * x[3]))]
  },
}

function runFriedman(draw: (random: Random) => number[], seed: number) {
  const random = seededRandom(seed, 'friedman')
  const table = matrixOf(Array.from({ length: ROWS }, () => draw(random)))
  const { columns, values } = standardise(table, scalingOf(table))
  const rows = Array.from({ length: ROWS }, (_, at) => [
    ...values.subarray(at * columns, (at + 1) * columns),
  ])
  const [truth, ...targets] = rows.map((row) => row[columns - 1])
  const [x, ...features] = rows.map((row) => row.slice(0, -1))
  const full = fullConformal({ features, targets, regression: 'lasso', penalty: PENALTY }).interval(
    x,
    0.1,
  )
  const half = ROWS / 2
  const beta = refitLasso(features.slice(0, half), targets.slice(0, half), PENALTY / Math.SQRT2)
  const misses = features.map((row, at) => Math.abs(targets[at] - inner(row, beta))).slice(half)
  const reach = conformalQuantile(misses, 0.1)
  return { truth, full, split: [inner(x, beta) - reach, inner(x, beta) + reach] }
}

function onFriedman(): void {
  const rows = Object.entries(PROBLEMS).flatMap(([name, draw]) => {
    const runs = Array.from({ length: RUNS }, (_, seed) => runFriedman(draw, seed))
    return (['full', 'split'] as const).map((method) => ({
      Problem: name,
      Method: method,
      Coverage: shareOf(runs, (run) => run[method][0] <= run.truth && run.truth <= run[method][1]),
      Length: mean(runs.map((run) => run[method][1] - run[method][0])),
    }))
  })
  printTable(`The lasso on ${ROWS} standardised rows, alpha 0.1`, rows)
}

const METHODS = {
  split: {},
  ridge: { regression: 'ridge' },
  lasso: { regression: 'lasso' },
} as const

async function withFewLabels(name: string): Promise<void> {
  const set = await scoreSet(name)
  const rows = [20, 40, 80].map((labels) => {
    const cells = Object.entries(METHODS).map(([method, options]) => {
      const tests = Array.from({ length: SPLITS }, (_, seed) =>
        runSplit(set, { ...options, combine: 'mean' }, seed, { labels, tested: 36 }).tests.map(
          ({ answer, kept }) => ({
            isClean: answer.claims.every(({ label }, at) => label || !kept[at]),
            retention: shareOf(kept, Boolean),
          }),
        ),
      ).flat()
      const figures = [
        shareOf(tests, ({ isClean }) => isClean),
        mean(tests.map(({ retention }) => retention)),
      ]
      return [method, figures.map((figure) => figure.toFixed(3)).join(' / ')]
    })
    return { Labels: labels, ...Object.fromEntries(cells) }
  })
  printTable(`${name}: coverage / retention at alpha 0.1`, rows)
}

onFriedman()
if (hasPublicSets) for (const name of ['mohri', 'ragtruth']) await withFewLabels(name)
