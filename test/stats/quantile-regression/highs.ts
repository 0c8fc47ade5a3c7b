import loadHighs from 'highs'
import { type Program, valueAt } from '../../../src/stats/quantile-regression/program.ts'

const highs = await loadHighs()

/** By default HiGHS takes scores 1e-7 apart for equal, and broken ties are closer than that. */
const EXACTING = { presolve: 'off', dual_feasibility_tolerance: 1e-10 }

export interface Optimum {
  value: number
  /** The multipliers of the equalities, which are the regression's coefficients. */
  coefficients: number[]
}

/** Hands HiGHS the program as sparse arrays. The result solves it afresh for any right-hand side. */
export function highsSolver(
  program: Program,
  options: Record<string, string | number> = {},
): (rhs: number[]) => Optimum | undefined {
  const { features, scores, lower, upper } = program
  const starts = [0]
  const indices: number[] = []
  const values: number[] = []
  for (const row of features) {
    row.forEach((value, column) => {
      if (value === 0) return
      indices.push(column)
      values.push(value)
    })
    starts.push(values.length)
  }
  const size = { numCols: scores.length, numRows: features[0].length }
  const data = {
    ...size,
    sense: highs.constants.objectiveSense.maximize,
    colCost: Float64Array.from(scores),
    colLower: Float64Array.from(scores, (_, row) => valueAt(lower, row)),
    colUpper: Float64Array.from(scores, (_, row) => valueAt(upper, row)),
    matrix: {
      ...size,
      format: 'csc' as const,
      starts: Int32Array.from(starts),
      indices: Int32Array.from(indices),
      values: Float64Array.from(values),
    },
  }
  return (rhs) =>
    highs.withModel({ ...data, rowLower: rhs, rowUpper: rhs }, (model) => {
      model.options.set({ output_flag: false, ...options })
      const { modelStatus } = model.run()
      if (modelStatus === highs.constants.modelStatus.infeasible) return undefined
      if (modelStatus !== highs.constants.modelStatus.optimal) {
        throw new Error(`HiGHS stopped with status ${modelStatus}.`)
      }
      return { value: model.getObjectiveValue(), coefficients: [...model.getSolution().rowDual] }
    })
}

/** The cutoff by its definition. At a kink HiGHS may give any value between the two limits. */
export function highsCutoffs(program: Program): (features: readonly number[], u: number) => number {
  const solve = highsSolver(program, EXACTING)
  return (features, u) => {
    const optimum = solve(features.map((value, column) => (program.rhs?.[column] ?? 0) - u * value))
    if (!optimum) return u > 0 ? Infinity : -Infinity
    return features.reduce((sum, value, column) => sum + value * optimum.coefficients[column], 0)
  }
}
