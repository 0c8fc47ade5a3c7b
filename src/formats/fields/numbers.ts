import { InputError } from '../../errors.ts'
import type { ReadOptions } from '../options.ts'
import { quoted } from './labels.ts'

export type DecimalMark = NonNullable<ReadOptions['decimal']>

const FORMS: Record<DecimalMark, RegExp> = {
  point: /^[+-]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+|(?=\.\d))(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+|(?=,\d))(?:,\d*)?(?:e[+-]?\d+)?$/i,
}
const MISSING = /^(|-|na|#?n\/a|nan|null|none)$/i

function readAs(mark: DecimalMark, cell: string): number | undefined {
  const compact = cell
    .replace(/[０-９．，－％]/g, (wide) => wide.normalize('NFKC'))
    .trim()
    .replace(/^'/, '')
    .replace(/(?<=\d)[\s'’](?=\d{3}\b|%)/g, '')
    .replace('\u2212', '-')
    .replace(/^\((.*)\)$/, '-$1')
  const digits = compact.replace(/%$/, '')
  if (!FORMS[mark].test(digits)) return undefined
  const plain =
    mark === 'point' ? digits.replaceAll(',', '') : digits.replaceAll('.', '').replace(',', '.')
  // Moving the exponent reads 7% as exactly 0.07, which dividing would not.
  const value = Number(digits === compact ? plain : `${plain}e-2`)
  return Number.isFinite(value) ? value : undefined
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell.trim())
}

export function isNumber(cell: string): boolean {
  return (readAs('point', cell) ?? readAs('comma', cell)) !== undefined
}

/** The decimal marks that these cells prove to be in use: "0,5" does, and "1,500" does not. */
export function provenMarks(cells: readonly string[]): DecimalMark[] {
  const proves = (mark: DecimalMark, other: DecimalMark): boolean =>
    cells.some((cell) => readAs(mark, cell) !== undefined && readAs(other, cell) === undefined)
  return [
    ...(proves('point', 'comma') ? (['point'] as const) : []),
    ...(proves('comma', 'point') ? (['comma'] as const) : []),
  ]
}

/** `mark` settles only what can be read both ways. Without it, a point is a decimal point. */
export function readNumber(
  cell: string,
  mark: DecimalMark | 'mixed' | undefined,
  where: string,
): number | undefined {
  if (isMissing(cell)) return undefined
  const readings = { point: readAs('point', cell), comma: readAs('comma', cell) }
  const { point, comma } = readings
  if (point === undefined && comma === undefined) {
    throw new InputError(`${where}: expected a number, and found ${quoted(cell)}.`)
  }
  if (point === undefined || comma === undefined || point === comma) return point ?? comma
  if (mark === 'point' || mark === 'comma') return readings[mark]
  if (mark === undefined && !cell.includes(',')) return point
  throw new InputError(
    (option) =>
      `${where}: ${quoted(cell)} could be ${point} or ${comma}. ` +
      `Settle it with ${option('decimal', 'point')} or ${option('decimal', 'comma')}.`,
  )
}
