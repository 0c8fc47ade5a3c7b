import { InputError } from '../../errors.ts'
import { guessBasis } from './guess.ts'
import type { PerRow, Program, SolvedProgram } from './program.ts'
import { type Arranged, arrange } from './rows.ts'
import { Simplex } from './simplex.ts'
import { ABOVE, type Vertex, vertexAt } from './vertex.ts'

const MOST_ROUNDS = 5

/** Pivots to the optimum, and rebuilds it afresh until that confirms it without another pivot. */
export function optimise(rows: Arranged, warmStart: readonly number[] = []): Vertex {
  const suggested = warmStart.filter((row) => Number.isInteger(row) && row >= 0 && row < rows.count)
  let vertex = vertexAt(rows, suggested.length > 0 ? suggested : guessBasis(rows))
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

/** A program and its optimum as plain JSON, which shares nothing with the caller's arrays. */
export function writeSolved(program: Program, { basis, sides }: Vertex): SolvedProgram {
  const above: number[] = []
  for (let row = 0; row < sides.length; row++) if (sides[row] === ABOVE) above.push(row)
  return {
    features: program.features.map((row) => Array.from(row)),
    scores: Array.from(program.scores),
    lower: copy(program.lower),
    upper: copy(program.upper),
    ...(program.rhs && { rhs: Array.from(program.rhs) }),
    basis: Array.from(basis),
    above,
  }
}

/** The offline solve. `warmStart` is the basis of a similar program. */
export function solveProgram(program: Program, warmStart?: readonly number[]): SolvedProgram {
  return writeSolved(program, optimise(arrange(program), warmStart))
}
