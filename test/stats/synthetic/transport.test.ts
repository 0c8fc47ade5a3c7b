import { expect, it } from 'vitest'
import { ascending } from '../../../src/stats/conformal.ts'
import { normalCdf } from '../../../src/stats/distributions.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'
import { aligned, closestSubsets, cramerVonMises } from '../../../src/stats/synthetic/matching.ts'
import {
  betaForFloor,
  clampRanks,
  rankWindow,
  transport,
} from '../../../src/stats/synthetic/transport.ts'

const normals = (n, random, shift = 0) => Array.from({ length: n }, () => normal(random) + shift)

it.each([
  [[15], [300, 1000, 1500], [0.02, 0.05], [15, 16]],
  [[15], [300, 1000, 1500], [0.1], [13, 15]],
  [[5], [1000], [0.02], [6, 6]],
  [[10], [1000], [0.02], [11, 11]],
  [[15], [75], [0.02], [16, 16]],
  [[50], [1000], [0.1], [44, 48]],
  [[100], [1000], [0.1], [88, 94]],
])(
  'clamps %j real and %j synthetic scores at alpha %j to the ranks %j',
  ([m], Ns, alphas, ranks) => {
    for (const N of Ns) {
      for (const alpha of alphas) expect(clampRanks({ m, N }, alpha, 0.4)).toEqual(ranks)
    }
  },
)

it('gives the window of each rank', () => {
  expect([1, 8, 15, 16].map((r) => rankWindow(r, { m: 15, N: 1000 }, 0.4))).toEqual([
    [14, 97],
    [368, 574],
    [825, 950],
    [905, 988],
  ])
})

it.each([
  [15, 0.05, 0.9, 0.38],
  [15, 0.1, 0.85, 0.43],
  [50, 0.1, 0.85, 0.28],
  [15, 0.2, 0.95, undefined],
])('with %s scores at alpha %s, reaches a floor of %s by beta %s', (m, alpha, floor, beta) => {
  expect(betaForFloor({ m, N: 1000 }, alpha, floor)).toBe(beta)
})

it.each([
  [-5, 0.814, 'low'],
  [0, 0.895, undefined],
  [5, 0.935, 'high'],
])('with synthetic scores shifted by %s, covers %s', (shift, coverage, clamp) => {
  const random = seededRandom(shift)
  const runs = Array.from({ length: 600 }, () =>
    transport(ascending(normals(15, random)), ascending(normals(1000, random, shift)), 0.1, 0.4),
  )
  expect(Math.abs(mean(runs.map(({ threshold }) => normalCdf(threshold))) - coverage)).toBeLessThan(
    0.012,
  )
  expect(runs.filter((run) => run.clamp === clamp).length).toBeGreaterThan(200)
  expect(runs[0].floor).toBe(13 / 16)
})

it("gives SciPy's Cramér–von Mises statistic", () => {
  expect(cramerVonMises([0.1, 0.4, 0.7], [0.2, 0.3, 0.5, 0.9])).toBeCloseTo(0.0595238, 7)
})

it('picks the subsets that are like the real scores, ties at −∞ and all', () => {
  const random = seededRandom(2)
  const scores = (n, shift) => normals(n, random, shift).map((x) => (x < 0 ? -Infinity : x))
  const alike = scores(60, 0)
  const all = [...scores(90, 3), ...alike, ...scores(90, -3)]
  expect(closestSubsets(ascending(scores(60, 0)), all, { size: 30, count: 2 })).toEqual(
    ascending(alike),
  )
})

it('undoes a shift and a stretch', () => {
  const real = ascending([-Infinity, 1, 2, 4])
  const moved = aligned(
    real,
    real.map((x) => 3 * x - 7),
  )
  expect([...moved].map((x) => Number(x.toFixed(9)))).toEqual([...real])
})
