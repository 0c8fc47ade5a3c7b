import { z } from 'zod'

const BETWEEN = 'expected a number strictly between 0 and 1, such as 0.1'

export const probability = z.number(BETWEEN).gt(0, BETWEEN).lt(1, BETWEEN)

/** A list of names, which may also be written as one string with commas. */
export const names = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(',').map((name) => name.trim()) : value),
  z.array(z.string().min(1)).min(1),
)
