// The exact cutoff and the offline fit, beside HiGHS on the same programs.
import { fitConditional } from '../src/stats/quantile-regression/conditional.ts'
import { restoreCutoffs } from '../src/stats/quantile-regression/cutoff.ts'
import { pinballProgram } from '../src/stats/quantile-regression/program.ts'
import { solveProgram } from '../src/stats/quantile-regression/solve.ts'
import { mean } from '../src/stats/summary.ts'
import { highsCutoffs, highsSolver } from '../test/stats/quantile-regression/highs.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { continuousProblem, type Problem, realProblem } from './conditional/problems.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes, cpuTime } from './report/timing.ts'

const COUNT = 2354
const REPEATS = 30
const SOLVES = 3
const WARM_UP_ROUNDS = 5
const ROUNDS = 15

async function measureLargeFit(): Promise<void> {
  const problem = continuousProblem(100_000, 30)
  let fitted: ReturnType<typeof fitConditional> | undefined
  const fit = await cpuTime(() => {
    fitted = fitConditional(problem)
  })
  const peak = process.resourceUsage().maxRSS / 1024
  const load = await cpuTime(() => fitted && restoreCutoffs(fitted.state))
  const cutoffs = await cpuTime(() => problem.queries.map(({ row, u }) => fitted?.cutoff(row, u)))
  printTable('100,000 rows of 30 columns', [
    {
      'Fit and load, s': fit / 1e6,
      'Load, s': load / 1e6,
      'Cutoff, µs': cutoffs / problem.queries.length,
      'Peak memory of the process, MB': peak,
    },
  ])
}

/** Checks some cutoffs against HiGHS, and returns the tasks to time. */
function prepare(problem: Problem) {
  const { queries } = problem
  const program = pinballProgram(problem)
  const { cutoff, effort, state } = fitConditional(problem)
  const few = queries.slice(0, SOLVES)
  const exact = highsCutoffs(program)
  const solve = highsSolver(program)
  const solveBare = highsSolver(program, { presolve: 'off' })
  const tilts = few.map(({ row, u }) => row.map((value) => -u * value))
  const pivots = queries.map(({ row, u }) => {
    cutoff(row, u)
    return effort().pivots
  })
  return {
    queries: queries.length,
    pivots: mean(pivots),
    error: Math.max(...few.map(({ row, u }) => Math.abs(cutoff(row, u) - exact(row, u)))),
    cutoffs(): void {
      for (let repeat = 0; repeat < REPEATS; repeat++)
        for (const { row, u } of queries) cutoff(row, u)
    },
    fits: () => tilts.map(() => solveProgram(pinballProgram(problem))),
    loads: () => tilts.map(() => restoreCutoffs(state)),
    highs: () => tilts.map(solve),
    highsBare: () => tilts.map(solveBare),
  }
}

/** Both sizes and both solvers take turns, so that a change in the machine's speed meets them alike. */
async function measure(name: string, problemOf: (count: number) => Problem) {
  const [small, large] = [COUNT, 10 * COUNT].map((count) => prepare(problemOf(count)))
  const tasks = {
    cutoffs: small.cutoffs,
    cutoffsLarge: large.cutoffs,
    fit: small.fits,
    load: small.loads,
    highs: small.highs,
    highsBare: small.highsBare,
  }
  await compareCpuTimes(tasks, WARM_UP_ROUNDS)
  const times = await compareCpuTimes(tasks, ROUNDS)
  const { fits: fit, loads: load, highs, highsBare } = large
  const largeTimes = {
    ...(await compareCpuTimes({ fit, load, highs, highsBare }, 1)),
    cutoffs: times.cutoffsLarge,
  }
  const sizes = [
    { count: COUNT, ...small, spent: times },
    { count: 10 * COUNT, ...large, spent: largeTimes },
  ]
  return sizes.map(({ count, pivots, error, queries, spent }) => {
    const cutoff = spent.cutoffs / (REPEATS * queries)
    const solve = Math.min(spent.highs, spent.highsBare) / SOLVES
    return {
      Scores: name,
      Rows: count,
      Pivots: pivots,
      'Cutoff, µs': cutoff,
      'HiGHS, ms': solve / 1000,
      'Times faster': solve / cutoff,
      'Cost against 2,354 rows': spent.cutoffs / times.cutoffs,
      'Fit, ms': spent.fit / SOLVES / 1000,
      'Fit / HiGHS': spent.fit / SOLVES / solve,
      'Load, ms': spent.load / SOLVES / 1000,
      'Largest difference': error.toExponential(0),
    }
  })
}

// First, so that the peak is this fit's own.
await measureLargeFit()

const rows = await measure('continuous', (count) => continuousProblem(count, 9))
if (hasPublicSets) {
  const examples = publicSet('crag_selfscore')
  rows.push(...(await measure('real, as given', (count) => realProblem(examples, count, false))))
  rows.push(...(await measure('real, ties broken', (count) => realProblem(examples, count, true))))
}
printTable('Nine columns, beside HiGHS solving afresh', rows)
