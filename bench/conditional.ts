// The exact cutoff and the offline fit, beside HiGHS on the same programs.
import { fitConditional } from '../src/stats/quantile-regression/conditional.ts'
import { restoreCutoffs } from '../src/stats/quantile-regression/cutoff.ts'
import { pinballProgram } from '../src/stats/quantile-regression/program.ts'
import { mean } from '../src/stats/summary.ts'
import { highsCutoffs, highsSolver } from '../test/stats/quantile-regression/highs.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { continuousProblem, type Problem, realProblem } from './conditional/problems.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes, cpuTime } from './report/timing.ts'

const COUNT = 2354
const REPEATS = 30
const HIGHS_QUERIES = 3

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
      'Fit, s': fit / 1e6,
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
  const { cutoff, effort } = fitConditional(problem)
  const few = queries.slice(0, HIGHS_QUERIES)
  const exact = highsCutoffs(program)
  const solve = highsSolver(program)
  const solveBare = highsSolver(program, { presolve: 'off' })
  const tilts = few.map(({ row, u }) => row.map((value) => -u * value))
  const pivots = queries.map(({ row, u }) => {
    cutoff(row, u)
    return effort().pivots
  })
  return {
    pivots: mean(pivots),
    error: Math.max(...few.map(({ row, u }) => Math.abs(cutoff(row, u) - exact(row, u)))),
    cutoffs(): void {
      for (let repeat = 0; repeat < REPEATS; repeat++)
        for (const { row, u } of queries) cutoff(row, u)
    },
    fit: () => fitConditional(problem),
    highs: () => tilts.map(solve),
    highsBare: () => tilts.map(solveBare),
  }
}

async function measure(name: string, problemOf: (count: number) => Problem) {
  const rows = []
  let atFirst: number | undefined
  for (const count of [COUNT, 10 * COUNT]) {
    const problem = problemOf(count)
    const { pivots, error, cutoffs, fit, ...baselines } = prepare(problem)
    const ours = await compareCpuTimes({ cutoffs, fit }, 9)
    const theirs = await compareCpuTimes(baselines, count === COUNT ? 5 : 1)
    const cutoff = ours.cutoffs / (REPEATS * problem.queries.length)
    const highs = Math.min(theirs.highs, theirs.highsBare) / HIGHS_QUERIES
    atFirst ??= cutoff
    rows.push({
      Scores: name,
      Rows: count,
      Pivots: pivots,
      'Cutoff, µs': cutoff,
      'HiGHS, ms': highs / 1000,
      'Times faster': highs / cutoff,
      'Cost against 2,354 rows': cutoff / atFirst,
      'Fit, ms': ours.fit / 1000,
      'Fit / HiGHS': ours.fit / highs,
      'Largest difference': error.toExponential(0),
    })
  }
  return rows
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
