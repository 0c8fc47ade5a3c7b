import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { asChance } from '../../../src/core/score/model.ts'
import { addedRisks, rank, runningProduct } from '../../../src/core/score/ranking.ts'

const byRisk = (logits: number[], maxFalse = 0) => rank(logits, { by: 'risk', maxFalse })

describe('the product rule', () => {
  it('multiplies from the likeliest claim down', () => {
    expect(runningProduct([0.5, 1, 0.25, 0.75])).toEqual([0.375, 1, 0.09375, 0.75])
  })

  it('reads a score on any scale as a chance, in the same order', () => {
    const chances = [-500, -5, 0, 0.01, 0.4, 0.99, 1, 5, 100].map(asChance)
    expect(chances[4]).toBe(0.4)
    for (const [index, chance] of [...chances, 1].entries())
      expect(chance).toBeGreaterThan(chances[index - 1] ?? 0)
  })
})

describe('ranking by risk', () => {
  it.each([0, 1, 2, 4, 9])('adds up to the chance of more than %i false claims', (maxFalse) => {
    const chances = [0.9, 0.8, 0.6, 0.3]
    let failing = 0
    for (let bits = 0; bits < 16; bits++) {
      const isFalse = chances.map((_, index) => (bits >> index) & 1)
      if (isFalse.filter(Boolean).length <= maxFalse) continue
      failing += chances.reduce(
        (all, chance, index) => all * (isFalse[index] ? 1 - chance : chance),
        1,
      )
    }
    expect(addedRisks(chances, maxFalse).reduce((a, b) => a + b)).toBeCloseTo(failing, 12)
  })

  it('prefers the same claim in a short answer, where it is a larger share', () => {
    expect(byRisk([2, 6])[0]).toBeGreaterThan(byRisk([2, 6, 6, 6, 6, 6])[0])
  })

  it('ranks an answer that is false throughout under one doubtful claim of a sound answer', () => {
    const [doubtful] = byRisk([1.4, ...Array(9).fill(6)])
    expect(Math.max(...byRisk(Array(10).fill(-4)))).toBeLessThan(doubtful)
  })

  it('ranks a claim that is probably false, alone, under a doubtful one of a long answer', () => {
    const [doubtful] = byRisk([0.5, ...Array(9).fill(6)])
    expect(byRisk([-1])[0]).toBeLessThan(doubtful)
  })

  it('never puts a claim above a likelier one of its answer', () => {
    const logits = fc.array(fc.double({ min: -800, max: 800, noNaN: true }))
    const property = fc.property(logits, fc.nat(3), (values, maxFalse) => {
      const scores = byRisk(values, maxFalse)
      expect(scores.every((score) => score >= 0 && score <= 1)).toBe(true)
      expect(values.every((a, i) => values.every((b, j) => a <= b || scores[i] >= scores[j]))).toBe(
        true,
      )
    })
    fc.assert(property, { seed: 1 })
  })
})
