import { InputError } from '../../errors.ts'
import { drawFrom } from '../random.ts'
import { checkProgram, type PerRow, type Program } from './program.ts'
import { project, projectAll, type Span, spanOf } from './span.ts'
import { largestSize } from './vectors.ts'

/** Ties would stall the pivots, so they steer by scores moved this much, relative to their size. */
const DITHER = 1e-13
const SIZES_SAMPLED = 256

/** A program on orthogonal axes, in typed arrays. */
export interface Rows {
  count: number
  rank: number
  coordinates: Float64Array
  scores: Float64Array
  lower: Float64Array
  upper: Float64Array
  rhs: Float64Array
}

/** A checked program, ready to pivot on. */
export interface Arranged extends Rows {
  span: Span
  /** The size of an ordinary score. */
  typical: number
  /** Kept apart from the scores, whose own rounding would swallow it. */
  dither: Float64Array
}

/** The median size of the scores that are not zero. An outlier must not set the dither. */
function typicalSize(scores: Float64Array): number {
  const stride = Math.ceil(scores.length / SIZES_SAMPLED)
  const sizes: number[] = []
  for (let row = 0; row < scores.length; row += stride) {
    if (scores[row] !== 0) sizes.push(Math.abs(scores[row]))
  }
  return new Float64Array(sizes).sort()[sizes.length >> 1] ?? (largestSize(scores) || 1)
}

function forEachRow(values: PerRow, count: number): Float64Array {
  return typeof values === 'number'
    ? new Float64Array(count).fill(values)
    : new Float64Array(values)
}

export function arrange(program: Program): Arranged {
  checkProgram(program)
  const span = spanOf(program.features)
  const rhs = new Float64Array(span.rank)
  if (program.rhs && !project(span, program.rhs, rhs)) {
    throw new InputError('rhs is no combination of the rows of features, so nothing can meet it.')
  }
  const scores = new Float64Array(program.scores)
  const count = scores.length
  const typical = typicalSize(scores)
  const dither = new Float64Array(count)
  for (let row = 0; row < count; row++) {
    dither[row] = DITHER * (typical + Math.abs(scores[row])) * drawFrom(0, row)
  }
  return {
    count,
    rank: span.rank,
    coordinates: projectAll(span, program.features),
    scores,
    lower: forEachRow(program.lower, count),
    upper: forEachRow(program.upper, count),
    rhs,
    span,
    typical,
    dither,
  }
}
