import { describe, expect, it } from 'vitest'
import { lassoPaths } from '../../../src/stats/full-conformal/lasso.ts'
import { fullConformal } from '../../../src/stats/index.ts'
import { grid, inner, linearProblem, refitLasso, refitRidge } from './refits.ts'

function residualsAt({ features, targets, x }, z, refit) {
  const [rows, y] = [
    [...features, x],
    [...targets, z],
  ]
  const beta = refit(rows, y)
  return rows.map((row, i) => y[i] - inner(row, beta))
}

const pValue = (scores) =>
  scores.filter((score) => score >= scores.at(-1) - 1e-8).length / scores.length

/** The ends are accepted from within, and nothing on a grid is accepted outside them. */
function expectHull([low, high], accepts) {
  expect([low + 1e-4, high - 1e-4].map(accepts)).toEqual([true, true])
  const outside = grid(1e-4, 8, 12).flatMap((gap) => [low - gap, high + gap])
  expect(outside.filter(accepts)).toEqual([])
}

describe('ridge', () => {
  it.each([
    [30, 4, false],
    [30, 4, true],
    [24, 30, true],
  ])('agrees with refits for %i rows of %i, debias %s', (n, p, debias) => {
    const problem = linearProblem(n, p, n + p)
    const fitted = fullConformal({ ...problem, penalty: 15, debias })
    const at = (z) => residualsAt(problem, z, (rows, y) => refitRidge(rows, y, 15, debias))
    expectHull(
      fitted.interval(problem.x, 0.2),
      (z) => Math.min(pValue(at(z)), pValue(at(z).map((r) => -r))) > 0.1,
    )
    expect(fitted.upperBound(problem.x, 0.1)).toBe(fitted.interval(problem.x, 0.2)[1])
  })

  it('tends to least squares as the penalty vanishes', () => {
    const problem = linearProblem(40, 3, 1)
    const [plain, slight] = [0, 1e-3].map((penalty) =>
      fullConformal({ ...problem, penalty, debias: true }).interval(problem.x, 0.1),
    )
    expect(slight[0]).toBeCloseTo(plain[0], 6)
    expect(slight[1]).toBeCloseTo(plain[1], 6)
  })
})

const reshape = ({ features, targets, x }, change) => ({
  features: features.map(change),
  targets,
  x: change(x),
})

describe('lasso', () => {
  const plain = linearProblem(30, 6, 2)
  const CASES = [
    ['an ordinary problem', plain, 4],
    ['more features than rows', linearProblem(20, 30, 3), 8],
    ['no active feature', plain, 500],
    ['repeated and empty columns', reshape(plain, (row) => [...row, row[0], -row[1], 0]), 4],
    [
      'tied values',
      { ...reshape(plain, (row) => row.map(Math.sign)), targets: plain.targets.map(Math.round) },
      3,
    ],
  ]

  it.each(CASES)('has the residuals of a refit at each kink, for %s', (_, problem, penalty) => {
    const stretches = lassoPaths(problem.features, problem.targets, penalty)(problem.x)
    for (const { origin, side, length, a, b } of stretches.filter((s) => Math.abs(s.origin) < 20)) {
      const t = Math.min(length, 5)
      const refitted = residualsAt(problem, origin + side * t, (rows, y) =>
        refitLasso(rows, y, penalty),
      )
      expect(Math.max(...refitted.map((r, i) => Math.abs(r - a[i] - b[i] * t)))).toBeLessThan(1e-6)
    }
  })

  it.each(CASES)('agrees with refits for %s', (_, problem, penalty) => {
    const fitted = fullConformal({ ...problem, regression: 'lasso', penalty })
    const at = (z) => residualsAt(problem, z, (rows, y) => refitLasso(rows, y, penalty))
    expectHull(fitted.interval(problem.x, 0.2), (z) => pValue(at(z).map(Math.abs)) > 0.2)
    for (const alpha of [0.2, 0.8]) {
      const bound = fitted.upperBound(problem.x, alpha)
      const accepted = [-1e-4, 1e-4, 1].map((gap) => pValue(at(bound + gap)) > alpha)
      expect(accepted).toEqual([true, false, false])
    }
  })
})

describe.each(['ridge', 'lasso'] as const)('%s', (regression) => {
  it('covers 90% of new targets from 19 examples', () => {
    const covered = grid(0, 999, 999).filter((seed) => {
      const { x, truth, ...problem } = linearProblem(19, 3, seed)
      const [low, high] = fullConformal({ ...problem, regression, penalty: 3 }).interval(x, 0.1)
      return low <= truth && truth <= high
    })
    expect(Math.abs(covered.length / 1000 - 0.9)).toBeLessThan(0.03)
  })

  it('is unbounded with too few examples', () => {
    const { x, ...problem } = linearProblem(8, 2, 0)
    expect(fullConformal({ ...problem, regression }).interval(x, 0.1)).toEqual([
      -Infinity,
      Infinity,
    ])
  })

  it('names bad input', () => {
    const { x, ...problem } = linearProblem(20, 2, 0)
    const fitWith = (changes) => fullConformal({ ...problem, regression, ...changes })
    expect(() => fitWith({ targets: [1] })).toThrow(/targets: expected a list of 20/)
    expect(() => fitWith({ features: [[1, 2], [3]] })).toThrow(/features\[1\]/)
    expect(() => fitWith({ penalty: -1 })).toThrow(/penalty is -1/)
    expect(() => fitWith({}).interval([1], 0.1)).toThrow(/x: expected a list of 2/)
    expect(() => fitWith({}).interval(x, 90)).toThrow(/alpha is 90/)
  })
})
