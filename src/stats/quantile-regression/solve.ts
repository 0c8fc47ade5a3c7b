import { InputError } from '../../errors.ts'
import { checkProgram, type PerRow, type Program, type SolvedProgram } from './program.ts'
import { Simplex } from './simplex.ts'
import { ABOVE, arrange, type Rows, type Vertex, vertexAt } from './vertex.ts'

const MOST_ROUNDS = 5

/** Pivots to the optimum, and rebuilds it afresh until that confirms it without another pivot. */
export function optimise(rows: Rows, warmStart: readonly number[] = []): Vertex {
  const suggested = warmStart.filter((row) => Number.isInteger(row) && row >= 0 && row < rows.count)
  let vertex = vertexAt(rows, suggested)
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const simplex = new Simplex(rows, vertex)
    if (!simplex.run()) {
      throw new InputError('No η within the bounds meets rhs. Widen the bounds or add rows.')
    }
    if (simplex.pivots === 0) break
    vertex = vertexAt(rows, vertex.basis, vertex.sides)
  }
  return vertex
}

function copy(values: PerRow): number | number[] {
  return typeof values === 'number' ? values : Array.from(values)
}

/** The offline solve. `warmStart` is the basis of a similar program. */
export function solveProgram(program: Program, warmStart?: readonly number[]): SolvedProgram {
  checkProgram(program)
  const { basis, sides } = optimise(arrange(program).rows, warmStart)
  return {
    features: program.features.map((row) => Array.from(row)),
    scores: Array.from(program.scores),
    lower: copy(program.lower),
    upper: copy(program.upper),
    ...(program.rhs && { rhs: Array.from(program.rhs) }),
    basis: Array.from(basis),
    above: [...sides.keys()].filter((row) => sides[row] === ABOVE),
  }
}
