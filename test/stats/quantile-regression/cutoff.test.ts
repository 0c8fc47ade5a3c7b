import fc from 'fast-check'
import { expect, it } from 'vitest'
import { fitConditional } from '../../../src/stats/quantile-regression/conditional.ts'
import { restoreCutoffs } from '../../../src/stats/quantile-regression/cutoff.ts'
import { pinballProgram } from '../../../src/stats/quantile-regression/program.ts'
import { solveProgram } from '../../../src/stats/quantile-regression/solve.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import { highsCutoffs } from './highs.ts'

const numRuns = Number(process.env.PROPERTY_RUNS ?? 120)

const shapes = fc.record({
  seed: fc.nat(),
  count: fc.oneof(fc.integer({ min: 1, max: 25 }), fc.integer({ min: 26, max: 400 })),
  groups: fc.integer({ min: 0, max: 5 }),
  numbers: fc.integer({ min: 0, max: 3 }),
  overlapping: fc.boolean(),
  wholeNumbers: fc.boolean(),
  collinear: fc.boolean(),
  ties: fc.constantFrom('none', 'floor', 'few values', 'jittered', 'all'),
  alpha: fc.constantFrom(0.05, 0.1, 0.25, 0.5, 'by row'),
})

function problemOf(shape) {
  const random = seededRandom(shape.seed)
  const features = Array.from({ length: shape.count }, () => {
    // Cubing makes the last groups tiny.
    const group = Math.floor(shape.groups * random() ** 3)
    const indicators = Array.from({ length: shape.groups }, (_, each) =>
      Number(each === group || (shape.overlapping && random() < 0.2)),
    )
    const numbers = Array.from({ length: shape.numbers }, () =>
      shape.wholeNumbers ? Math.floor(4 * random()) : normal(random),
    )
    const row = [1, ...indicators, ...numbers]
    return shape.collinear ? [...row, 2 * row.at(-1) - 1, 0] : row
  })
  const score = {
    none: (value) => value,
    floor: (value) => (random() < 0.8 ? -5 : value),
    'few values': Math.round,
    jittered: (value) => Math.round(value) + 1e-6 * random(),
    all: () => 0.5,
  }[shape.ties]
  return {
    random,
    features,
    scores: features.map((row) => score(normal(random) + 0.3 * row.at(-1))),
    alphas: features.map(() => (shape.alpha === 'by row' ? 0.05 + 0.5 * random() : shape.alpha)),
  }
}

function expectClose(found, expected) {
  if (Number.isFinite(expected)) expect(Math.abs(found - expected)).toBeLessThan(1e-7)
  else expect(found).toBe(expected)
}

it('agrees with HiGHS, with ties, collinear columns and tiny groups', () => {
  const property = fc.property(shapes, (shape) => {
    const { random, ...problem } = problemOf(shape)
    const { cutoff } = fitConditional(problem)
    const reference = highsCutoffs(pinballProgram(problem))
    const pick = () => problem.features[Math.floor(random() * shape.count)]
    for (let query = 0; query < 3; query++) {
      const [first, second] = [pick(), pick()]
      const row = query === 0 ? first.map((value, at) => 2 * value - second[at]) : first
      const u = 1.3 * random() - 0.35
      expectClose(cutoff(row, u), reference(row, u))
    }
  })
  fc.assert(property, { numRuns, seed: 1 })
})

it('takes the limit from below at u = 1 − α, where kinks are the rule', () => {
  const groupsAlone = shapes.map((shape) => ({ ...shape, numbers: 0 }))
  const property = fc.property(groupsAlone, fc.constantFrom(0.1, 0.25, 0.5), (shape, alpha) => {
    const { random, ...problem } = problemOf({ ...shape, alpha })
    const row = problem.features[Math.floor(random() * shape.count)]
    const expected = highsCutoffs(pinballProgram(problem))(row, 1 - alpha - 1e-4)
    expectClose(fitConditional(problem).cutoff(row, 1 - alpha), expected)
  })
  fc.assert(property, { numRuns, seed: 2 })
})

it('agrees with HiGHS on weighted rows, some of no weight, and a right-hand side', () => {
  const property = fc.property(shapes, (shape) => {
    const { random, features, scores } = problemOf(shape)
    const upper = scores.map(() => (random() < 0.1 ? 0 : random()))
    const rhs = features[0].map((_, at) =>
      features.reduce((sum, row, index) => sum + 0.2 * upper[index] * row[at], 0),
    )
    const program = { features, scores, lower: 0, upper, rhs }
    const [row, u] = [features[0], 0.01 + random()]
    expectClose(restoreCutoffs(solveProgram(program)).cutoff(row, u), highsCutoffs(program)(row, u))
  })
  fc.assert(property, { numRuns, seed: 3 })
})

it('never falls as u rises', () => {
  const property = fc.property(shapes, (shape) => {
    const problem = problemOf(shape)
    const { cutoff } = fitConditional(problem)
    const cutoffs = [-0.5, -0.1, 0, 0.25, 0.5, 0.9].map((u) => cutoff(problem.features[0], u))
    for (let at = 1; at < cutoffs.length; at++) {
      expect(cutoffs[at]).toBeGreaterThanOrEqual(cutoffs[at - 1] - 1e-9)
    }
  })
  fc.assert(property, { numRuns, seed: 4 })
})
