// These functions are public and take plain arrays, so a slip must not come back as NaN.
import { InputError } from '../../errors.ts'

export type Rows = readonly (readonly number[])[]

export function checkRow(name: string, row: readonly number[], length: number): void {
  if (row?.length === length && row.every(Number.isFinite)) return
  throw new InputError(`${name}: expected a list of ${length} finite numbers.`)
}

/** Gives the length that all the rows have. */
export function checkRows(name: string, rows: Rows, count = rows?.length): number {
  if (!rows?.[0]?.length || rows.length !== count) {
    throw new InputError(
      `${name}: expected ${count || 'some'} rows of numbers, one for each example.`,
    )
  }
  for (const [i, row] of rows.entries()) checkRow(`${name}[${i}]`, row, rows[0].length)
  return rows[0].length
}

export function checkAlpha(alpha: number): void {
  if (alpha > 0 && alpha < 1) return
  throw new InputError(`alpha is ${alpha}. Give the risk accepted, between 0 and 1, such as 0.1.`)
}

export function checkPositive(name: string, value: number): void {
  if (value > 0 && Number.isFinite(value)) return
  throw new InputError(`${name} is ${value}. Give a number above 0.`)
}
