import { expect, it } from 'vitest'
import {
  gram,
  matrixOf,
  multiplyTransposed,
  solvePositive,
} from '../../src/stats/learning/matrix.ts'
import { estimateEffects, screenFeatures } from '../../src/stats/projection-intervals.ts'
import { normal, seededRandom } from '../../src/stats/random.ts'
import { mean, sum } from '../../src/stats/summary.ts'

function simulate(random: () => number, n: number, p: number, q: number) {
  const features = [Array.from({ length: n }, () => normal(random))]
  while (features.length < p)
    features.push(features.at(-1).map((x) => 0.5 * x + Math.sqrt(0.75) * normal(random)))
  const truth = features.map((_, j) =>
    Array.from({ length: q }, () => (j < 5 ? (random() < 0.5 ? -1 : 1) * (1 + 4 * random()) : 0)),
  )
  const targets = Array.from({ length: q }, (_, d) =>
    features[0].map(
      (_, i) => normal(random) + sum([0, 1, 2, 3, 4].map((j) => truth[j][d] * features[j][i])),
    ),
  )
  return { features, targets, truth }
}

it("repeats the first row of the paper's table 1", () => {
  const random = seededRandom(1, 'table 1')
  const cells = Array.from({ length: 4 }, () => {
    const problem = simulate(random, 100, 200, 200)
    return estimateEffects(problem, screenFeatures(problem)).flatMap((effects, j) =>
      effects.map(({ estimate, standardError }, d) => ({
        isSignal: j < 5,
        covers: Number(Math.abs(estimate - problem.truth[j][d]) <= 1.96 * standardError),
        length: 3.92 * standardError,
      })),
    )
  }).flat()
  const [all, nonzero, length] = [
    mean(cells.map((c) => c.covers)),
    mean(cells.filter((c) => c.isSignal).map((c) => c.covers)),
    mean(cells.map((c) => c.length)),
  ]
  console.info(
    `Table 1: coverage ${all.toFixed(4)}, of signals ${nonzero.toFixed(4)}, length ${length.toFixed(4)}.`,
  )
  expect(Math.abs(all - 0.9508)).toBeLessThan(0.01)
  expect(Math.abs(nonzero - 0.9474)).toBeLessThan(0.015)
  expect(Math.abs(length - 0.4323)).toBeLessThan(0.04)
})

it('is least squares when every feature is screened in, and gives nothing for a copy', () => {
  const { features, targets } = simulate(seededRandom(2, 'ols'), 60, 6, 1)
  const x = matrixOf(targets[0].map((_, i) => [...features.map((column) => column[i]), 1]))
  const weights = solvePositive(gram(x), multiplyTransposed(x, targets[0]))
  const found = estimateEffects({ features, targets }, [...features.keys()])
  for (const [j, [{ estimate }]] of found.entries()) expect(estimate).toBeCloseTo(weights[j], 6)
  const copied = [...features, features[0]]
  expect(estimateEffects({ features: copied, targets }, [...copied.keys()]).map(Boolean)).toEqual([
    false,
    true,
    true,
    true,
    true,
    true,
    false,
  ])
})
