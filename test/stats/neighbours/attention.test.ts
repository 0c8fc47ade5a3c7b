import { expect, it } from 'vitest'
import {
  attentionGradient,
  attentionLoss,
  learnAttention,
} from '../../../src/stats/neighbours/attention.ts'
import { randomEncoder } from '../../../src/stats/neighbours/encoder.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'

const random = seededRandom(1)

/** Only the first of six coordinates matters, and it explains a variance of 1 in 1.09. */
const cases = (length: number, from = 0) =>
  Array.from({ length }, (_, index) => {
    const point = Array.from({ length: 6 }, () => normal(random))
    return {
      point,
      value: Math.sign(point[0]) + 0.3 * normal(random),
      cluster: from + (index >> 1),
    }
  })

it('has the gradient that finite differences give', () => {
  const [batch, weights] = [cases(12), randomEncoder(6, random)]
  attentionGradient(weights, batch).forEach((slope, index) => {
    const at = (step: number) =>
      attentionLoss(weights.with(index, weights[index] + step), batch, batch)
    expect(slope).toBeCloseTo((at(1e-6) - at(-1e-6)) / 2e-6, 6)
  })
})

it('learns to attend by the coordinate that matters', () => {
  const [memory, fresh] = [cases(300), cases(300, 1000)]
  expect(attentionLoss(randomEncoder(6, random), fresh, memory)).toBeGreaterThan(0.6)
  expect(attentionLoss(learnAttention(memory, random), fresh, memory)).toBeLessThan(0.25)
})
