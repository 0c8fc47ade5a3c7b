import { describe, expect, it } from 'vitest'
import { fitOptionsSchema } from '../../../src/catalog.ts'
import { trainingSize } from '../../../src/fitting/learning/learn.ts'

const sizeOf = (found: number, needed = 9, options = {}) =>
  trainingSize(found, needed, fitOptionsSchema.parse(options))

describe('trainingSize', () => {
  it('sets nothing aside for mean, nor for auto on a small set or at a strict level', () => {
    expect(sizeOf(5000, 9, { combine: 'mean' })).toBe(0)
    expect(sizeOf(78)).toBe(0)
    expect(sizeOf(200, 99, { alpha: 0.01 })).toBe(0)
  })

  it('learns from about half, and leaves a count whose rank needs no rounding', () => {
    expect([113, 200, 1000].map((found) => found - sizeOf(found))).toEqual([59, 109, 509])
  })

  it('stops growing on a large set', () => {
    expect(sizeOf(100_000)).toBe(3991)
  })

  it('leaves what the method needs when a learner is asked for', () => {
    expect(sizeOf(120, 99, { alpha: 0.01, combine: 'logistic' })).toBe(21)
    expect(sizeOf(22, 9, { combine: 'logistic' })).toBeLessThanOrEqual(13)
  })
})
