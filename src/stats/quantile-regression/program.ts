import * as z from 'zod'
import { InputError } from '../../errors.ts'

/** One number for all rows, or one for each. */
export type PerRow = number | readonly number[]

/**
 * The linear program behind every kind of quantile regression here:
 *
 *     maximise Σ η_i·scores_i   subject to   Σ η_i·features_i = rhs,   lower_i ≤ η_i ≤ upper_i
 *
 * The multipliers of its equalities are the regression's coefficients.
 */
export interface Program {
  features: readonly (readonly number[])[]
  scores: readonly number[]
  lower: PerRow
  upper: PerRow
  /** Zero unless given. */
  rhs?: readonly number[]
}

/** The regression of the 1 − α quantile of `scores` on `features`. */
export interface QuantileProblem {
  features: readonly (readonly number[])[]
  scores: readonly number[]
  alphas: PerRow
  /** How much each row counts. 1 unless given. */
  weights?: PerRow
}

const numbers = z.array(z.number())
const perRowSchema = z.union([z.number(), numbers])
const rowNumbers = z.array(z.int().nonnegative())

/** A program with its optimum, as plain JSON. */
export const solvedProgramSchema = z.object({
  features: z.array(numbers),
  scores: numbers,
  lower: perRowSchema,
  upper: perRowSchema,
  rhs: numbers.optional(),
  /** The rows that the fitted plane passes through. */
  basis: rowNumbers,
  /** The rows whose η is at its upper bound. Of a row tied with the plane, nothing else tells. */
  above: rowNumbers,
})

export type SolvedProgram = z.output<typeof solvedProgramSchema>

export function valueAt(values: PerRow, row: number): number {
  return typeof values === 'number' ? values : values[row]
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value)
}

export function checkNumber(value: unknown, name: string): void {
  if (Number.isFinite(value)) return
  const found = typeof value === 'number' ? value : `of type ${typeof value}`
  throw new InputError(`${name} is ${found}. Give a finite number.`)
}

/** `each` says what the list has one number for. */
export function checkNumbers(values: unknown, length: number, name: string, each: string): void {
  if (!isList(values) || values.length !== length) {
    const found = isList(values) ? `has length ${values.length}` : 'is not an array'
    throw new InputError(`${name} ${found}. Give one number for each ${each}, ${length} in all.`)
  }
  for (let index = 0; index < length; index++) {
    if (!Number.isFinite(values[index])) checkNumber(values[index], `${name}[${index}]`)
  }
}

function checkPerRow(values: PerRow, count: number, name: string): void {
  if (typeof values === 'number') checkNumber(values, name)
  else checkNumbers(values, count, name, 'row of features')
}

function checkFeatures(features: Program['features']): void {
  if (!Array.isArray(features) || !isList(features[0]) || features[0].length === 0) {
    throw new InputError(
      'features needs at least one row of at least one number. For a constant alone, ' +
        'give [1] as every row.',
    )
  }
}

export function checkProgram({ features, scores, lower, upper, rhs }: Program): void {
  checkFeatures(features)
  const width = features[0].length
  checkNumbers(scores, features.length, 'scores', 'row of features')
  checkPerRow(lower, features.length, 'lower')
  checkPerRow(upper, features.length, 'upper')
  if (rhs) checkNumbers(rhs, width, 'rhs', 'column')
  for (let row = 0; row < features.length; row++) {
    checkNumbers(features[row], width, `features[${row}]`, 'column')
    if (valueAt(lower, row) > valueAt(upper, row)) {
      throw new InputError(`Row ${row} has a negative weight: lower must be at most upper.`)
    }
  }
}

/** One number where all are equal, which keeps the stored form small. */
function compact(values: number[]): PerRow {
  return values.every((value) => value === values[0]) ? values[0] : values
}

/** The dual of the pinball loss: −α_i ≤ η_i ≤ 1 − α_i, scaled by the row's weight. */
export function pinballProgram({
  features,
  scores,
  alphas,
  weights = 1,
}: QuantileProblem): Program {
  checkFeatures(features)
  checkPerRow(alphas, features.length, 'alphas')
  checkPerRow(weights, features.length, 'weights')
  const lower: number[] = []
  const upper: number[] = []
  for (let row = 0; row < features.length; row++) {
    const alpha = valueAt(alphas, row)
    if (alpha <= 0 || alpha >= 1) {
      throw new InputError(`alphas[${row}] is ${alpha}. Give a number strictly between 0 and 1.`)
    }
    lower.push(-alpha * valueAt(weights, row))
    upper.push((1 - alpha) * valueAt(weights, row))
  }
  return { features, scores, lower: compact(lower), upper: compact(upper) }
}
