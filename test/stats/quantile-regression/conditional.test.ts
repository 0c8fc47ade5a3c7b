import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { InputError } from '../../../src/errors.ts'
import { fitConditional } from '../../../src/stats/quantile-regression/conditional.ts'
import { restoreCutoffs } from '../../../src/stats/quantile-regression/cutoff.ts'
import { solvedProgramSchema } from '../../../src/stats/quantile-regression/program.ts'
import { solveProgram } from '../../../src/stats/quantile-regression/solve.ts'
import { normal, seededRandom, shuffled } from '../../../src/stats/random.ts'

const vectors = JSON.parse(
  readFileSync(new URL('../fixtures/conditional-cutoffs.json', import.meta.url), 'utf8'),
)
const constant = (count) => Array.from({ length: count }, () => [1])
const ranks = (count) => Array.from({ length: count }, (_, index) => index + 1)

describe.each(vectors)('reference cutoffs: $name', ({ queries, ...problem }) => {
  const answers = (fit, asked = queries) => asked.map(({ features, u }) => fit.cutoff(features, u))

  it('match to 1e-6', () => {
    answers(fitConditional(problem)).forEach((found, index) => {
      const { cutoff } = queries[index]
      if (typeof cutoff === 'string') expect(found).toBe(cutoff === 'inf' ? Infinity : -Infinity)
      else expect(Math.abs(found - cutoff)).toBeLessThan(1e-6)
    })
  })

  it('are the same to the last bit after a trip through JSON, and in any order', () => {
    const fit = fitConditional(problem)
    const mixed = shuffled(queries, seededRandom(1))
    const restored = restoreCutoffs(
      solvedProgramSchema.parse(JSON.parse(JSON.stringify(fit.state))),
    )
    const first = answers(fit)
    expect(answers(restored, mixed)).toEqual(mixed.map((query) => first[queries.indexOf(query)]))
  })
})

describe('a constant feature', () => {
  it.each([0.05, 0.1, 0.2, 0.25, 0.5])('gives the split conformal rank at α = %s', (alpha) => {
    for (const count of [...ranks(60), 999, 19_999]) {
      const rank = Math.ceil((count + 1) * (1 - alpha) - 1e-9)
      const fit = fitConditional({ features: constant(count), scores: ranks(count), alphas: alpha })
      expect(fit.cutoff([1], 1 - alpha)).toBe(rank > count ? Infinity : rank)
    }
  })

  it('takes the limit from below at a kink', () => {
    const fit = fitConditional({ features: constant(20), scores: ranks(20), alphas: 0.1 })
    expect([-1e-8, 0, 1e-8].map((u) => fit.cutoff([1], u))).toEqual([18, 18, 19])
  })

  it('is infinite, with the sign of u, where the dual is infeasible', () => {
    const fit = fitConditional({ features: constant(3), scores: ranks(3), alphas: 0.1 })
    expect([fit.cutoff([1], 0.9), fit.cutoff([100], -0.1)]).toEqual([Infinity, -Infinity])
  })
})

it('never gives a finite or a lucky cutoff outside the span', () => {
  const features = ranks(50).map((value) => [1, value, 0, 2 * value])
  const fit = fitConditional({ features, scores: ranks(50), alphas: 0.1 })
  for (const u of [-0.1, 0, 0.9]) {
    expect(fit.cutoff([1, 5, 1e-12, 10], u)).toBe(Infinity)
    expect(fit.cutoff([1, 5, 0, 11], u)).toBe(Infinity)
    expect(fit.cutoff([1, 5, 0, 10], u)).toBeCloseTo(5, 9)
  }
})

it('depends on the span alone, however the columns are scaled or shifted', () => {
  const random = seededRandom(2)
  const points = ranks(300).map(() => Math.floor(1000 * random()))
  const scores = points.map((x) => x / 500 + normal(random))
  const plain = (x) => [1, x, x * x]
  const awkward = (x) => [1e-200, 1.7e9 + x, 1e200 * x * x, 3 * x]
  const [first, second] = [plain, awkward].map((row) =>
    fitConditional({ features: points.map(row), scores, alphas: 0.1 }),
  )
  for (const x of points.slice(0, 30)) {
    expect(second.cutoff(awkward(x), 0.37)).toBeCloseTo(first.cutoff(plain(x), 0.37), 6)
  }
})

it('reads few rows when one group sits in a block of ties and the other does not', () => {
  const random = seededRandom(3)
  const features = ranks(10_000).map((row) => [1, row % 2, normal(random)])
  const scores = features.map(([, group]) => (group && random() < 0.95 ? -4 : normal(random)))
  const fit = fitConditional({ features, scores, alphas: 0.1 })
  for (const row of features.slice(0, 100)) {
    const cutoff = fit.cutoff(row, random() - 0.1)
    if (row[1]) expect(cutoff).toBe(-4)
    expect(fit.effort().rowsRead).toBeLessThan(200)
  }
})

it('controls a mean loss, given weights and a right-hand side', () => {
  const answers = [[0.9, 0.4], [0.7], [], [0.6, 0.5, 0.2], [0.3], [], [0.8, 0.1], [], [0.55]]
  const scores = answers.flat()
  const program = { features: constant(10), scores, lower: 0, upper: 1 / 4, rhs: [0.21 * 9] }
  expect(restoreCutoffs(solveProgram(program)).cutoff([1], 0.79)).toBe(0.55)
  expect(() => solveProgram({ ...program, rhs: [3] })).toThrow(/No η within the bounds/)
})

describe('bad input', () => {
  const good = { features: constant(2), scores: [1, 2], alphas: [0.5, 0.5] }

  it.each([
    [{ features: [] }, /at least one row/],
    [{ features: [1, 1] }, /at least one row/],
    [{ features: [[1], [1, 2]] }, /features\[1\] has length 2/],
    [{ features: [[1], [NaN]] }, /features\[1\]\[0\] is NaN/],
    [{ scores: [1] }, /scores has length 1.*2 in all/],
    [{ scores: [1, -Infinity] }, /scores\[1\] is -Infinity/],
    [{ scores: [1, '2'] }, /scores\[1\] is of type string/],
    [{ alphas: undefined }, /alphas is not an array/],
    [{ alphas: [0.1, 1] }, /alphas\[1\] is 1/],
    [{ weights: [1, -1] }, /Row 1 has a negative weight/],
  ])('%j is refused', (change, message) => {
    expect(() => fitConditional({ ...good, ...change })).toThrow(InputError)
    expect(() => fitConditional({ ...good, ...change })).toThrow(message)
  })

  it('is refused in a request, and in a stored state', () => {
    const fit = fitConditional(good)
    expect(() => fit.cutoff([1, 2], 0)).toThrow(/features has length 2/)
    expect(() => fit.cutoff([NaN], 0)).toThrow(/features\[0\] is NaN/)
    expect(() => fit.cutoff([1], NaN)).toThrow(/u is NaN/)
    expect(() => restoreCutoffs({ ...fit.state, basis: [7] })).toThrow(/Fit again/)
  })
})
