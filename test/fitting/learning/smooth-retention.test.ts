import { describe, expect, it } from 'vitest'
import { atMostFalse } from '../../../src/core/loss.ts'
import { smoothRetention } from '../../../src/fitting/learning/boosted.ts'
import { createAdam } from '../../../src/stats/learning/adam.ts'
import { matrixOf } from '../../../src/stats/learning/matrix.ts'
import { seededRandom, shuffled } from '../../../src/stats/random.ts'
import { worldExamples } from './world.ts'

function setUp(count: number, seed: number, maxFalse = 0) {
  const examples = worldExamples(count, seed, 1.5)
  const rows: number[][] = []
  const members = examples.map(({ claims, group }) => {
    const firstRow = rows.length
    rows.push(...claims.map(({ scores }) => Object.values(scores)))
    const size = Math.log(claims.length)
    return { claims, firstRow, offset: -size, design: [1, Number(group === 'hard'), size] }
  })
  const problem = {
    features: matrixOf(rows),
    criterion: atMostFalse(maxFalse),
    alpha: 0.1,
    temperature: 0.3,
  }
  return { problem, members }
}

describe('smoothRetention', () => {
  it.each([0, 1])(
    'has the gradient of finite differences, with %i false claims allowed',
    (maxFalse) => {
      const { problem, members } = setUp(301, 1, maxFalse)
      const weights = Float64Array.of(1, 0.6, 0.3)
      const at = (point: Float64Array) =>
        smoothRetention(problem, point, members.slice(0, 151), members.slice(151))
      for (const [column, slope] of at(weights).gradient.entries()) {
        const moved = (by: number) =>
          at(weights.map((weight, index) => weight + (index === column ? by : 0))).value
        expect(Math.abs(slope)).toBeGreaterThan(1e-3)
        expect(slope).toBeCloseTo((moved(1e-6) - moved(-1e-6)) / 2e-6, 5)
      }
    },
  )

  it('boosts an equally weighted ensemble into one that keeps far more, as Cherian et al. found', () => {
    const { problem, members } = setUp(600, 2)
    const fresh = setUp(2000, 3)
    const weights = Float64Array.of(1, 1, 1)
    const sharp = { ...fresh.problem, temperature: 1e-9 }
    const kept = () =>
      smoothRetention(sharp, weights, fresh.members.slice(0, 1000), fresh.members.slice(1000)).value
    const before = kept()
    const descend = createAdam(weights, 0.02)
    const random = seededRandom(4)
    for (let step = 0; step < 120; step++) {
      const order = shuffled(members, random)
      const { gradient } = smoothRetention(problem, weights, order.slice(0, 300), order.slice(300))
      descend(gradient.map((slope) => -slope))
    }
    expect(kept()).toBeGreaterThan(before + 0.15)
    expect(Math.abs(weights[2])).toBeLessThan(weights[0] / 5)
  })
})
