import { checkNumbers, pinballProgram, type QuantileProblem } from './program.ts'
import { arrange } from './rows.ts'
import { optimise } from './solve.ts'
import { project, toCoefficients } from './span.ts'
import { dot } from './vectors.ts'
import { planeThrough } from './vertex.ts'

export interface QuantileRegression {
  /** One for each column. A column that is collinear with earlier ones gets 0. */
  coefficients: number[]
  /** The rows that the fit passes through. Pass it as the next fit's `warmStart`. */
  basis: number[]
  predict(features: ArrayLike<number>): number
  /**
   * The derivative of `predict(features)` with respect to scores[basis[j]], for each j. For all other
   * scores it is 0. It is linear in `features`, so a weighted sum of rows gives a loss' gradient.
   */
  gradient(features: ArrayLike<number>): number[]
}

/** Plain regression of the 1 − α quantile. It carries no finite-sample guarantee. */
export function fitQuantileRegression(
  problem: QuantileProblem & { warmStart?: readonly number[] },
): QuantileRegression {
  const rows = arrange(pinballProgram(problem))
  const { span } = rows
  const vertex = optimise(rows, problem.warmStart)
  const plane = planeThrough(vertex, rows.scores)
  const basis = Array.from(vertex.basis)
  const point = new Float64Array(span.rank)
  const locate = (features: ArrayLike<number>): Float64Array => {
    checkNumbers(features, span.columns.length, 'features', 'column that was fitted')
    project(span, features, point)
    return point
  }
  return {
    coefficients: toCoefficients(span, plane),
    basis,
    predict: (features) => dot(plane, 0, locate(features)),
    gradient(features: ArrayLike<number>): number[] {
      const located = locate(features)
      return basis.map((_, slot) => dot(vertex.edges, slot * span.rank, located))
    },
  }
}
