import type { Example } from '../../src/core/example.ts'
import { readThreshold } from '../../src/core/threshold.ts'
import { fit } from '../../src/library.ts'
import { mean, standardDeviation } from '../../src/stats/summary.ts'

/** The calibrations of a one-threshold method on many sets drawn from the same world. */
export async function fitMany(count: number, draw: (seed: number) => Example[], options = {}) {
  const fits = []
  for (let seed = 0; seed < count; seed++) {
    const { rule, guarantee } = await fit(draw(seed), { combine: 'mean', seed, ...options })
    fits.push({ threshold: readThreshold(rule.threshold), guarantee })
  }
  return fits
}

/** The mean, and three of its standard errors. */
export function estimate(values: number[]) {
  return { value: mean(values), margin: (3 * standardDeviation(values)) / Math.sqrt(values.length) }
}

export const shareOf = (items, holds) => items.filter(holds).length / items.length
