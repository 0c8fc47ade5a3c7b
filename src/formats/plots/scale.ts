export type Range = readonly [from: number, to: number]

export interface Axis {
  label: string
  /** By default, the round numbers just around the values. */
  range?: Range
  format?(value: number): string
}

export interface Scale {
  ticks: number[]
  /** The position of a value, in the drawing's units. */
  at(value: number): number
}

const MOST_TICKS = 6

export function asPercent(share: number): string {
  return `${Number((100 * share).toFixed(1))}%`
}

/** 1, 2 or 5 times a power of ten. */
function roundStep(span: number): number {
  const power = 10 ** Math.floor(Math.log10(span / MOST_TICKS))
  return power * ([1, 2, 5].find((step) => span / (step * power) <= MOST_TICKS) ?? 10)
}

function extent(values: readonly number[]): Range {
  const finite = values.filter(Number.isFinite)
  if (finite.length === 0) return [0, 1]
  const low = finite.reduce((a, b) => Math.min(a, b))
  const high = finite.reduce((a, b) => Math.max(a, b))
  return high - low > 1e-9 ? [low, high] : [low - 0.05, high + 0.05]
}

export function createScale(axis: Axis, values: readonly number[], [start, end]: Range): Scale {
  const [low, high] = axis.range ?? extent(values)
  const step = roundStep(high - low)
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)]
  const [from, to] = axis.range ?? [first * step, last * step]
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step)
  return {
    ticks: ticks
      .map((tick) => Number(tick.toPrecision(10)))
      .filter((tick) => tick >= from - 1e-9 && tick <= to + 1e-9),
    at(value) {
      const share = Math.min(1, Math.max(0, (value - from) / (to - from)))
      return Number((start + share * (end - start)).toFixed(1))
    },
  }
}
