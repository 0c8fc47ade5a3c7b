import { describe, expect, it } from 'vitest'
import { jointConformal, rootCP, unionCP } from '../../../src/stats/index.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import { grid, inner, refitRidge } from './refits.ts'

function twoOutputs(n, seed) {
  const random = seededRandom(seed, 'outputs')
  const rows = Array.from({ length: n + 1 }, () => [normal(random), normal(random)])
  const y = rows.map(([a, b]) => {
    const shared = normal(random)
    return [a + shared, b - a + shared / 2 + normal(random) / 2]
  })
  return { features: rows.slice(0, n), targets: y.slice(0, n), x: rows[n], truth: y[n] }
}

const byOutput = (fitOne) => (rows, targets) => {
  const models = [0, 1].map((k) =>
    fitOne(
      rows,
      targets.map((row) => row[k]),
    ),
  )
  return (x) => models.map((model) => model(x))
}
const distance = (a, b) => Math.hypot(...a.map((value, j) => value - b[j]))
const weigh = (rows, x) => rows.map((row) => Math.exp(-(distance(row, x) ** 2) / 8))

const learnRidge = byOutput((rows, y) => {
  const beta = refitRidge(rows, y, 1)
  return (x) => inner(beta, x)
})

const SMOOTHERS = [
  [{ kind: 'ridge', penalty: 1 }, learnRidge],
  [
    { kind: 'kernel', bandwidth: 2 },
    byOutput((rows, y) => (x) => inner(weigh(rows, x), y) / weigh(rows, x).reduce((a, b) => a + b)),
  ],
  [
    { kind: 'neighbours', count: 5 },
    byOutput((rows, y) => (x) => {
      const order = [...y.keys()].sort((i, j) => distance(rows[i], x) - distance(rows[j], x))
      return order.slice(0, 5).reduce((total, i) => total + y[i] / 5, 0)
    }),
  ],
  [
    { kind: 'local-linear', bandwidth: 2 },
    byOutput((rows, y) => (x) => {
      const roots = weigh(rows, x).map(Math.sqrt)
      const design = rows.map((row, i) => [1, ...row].map((value) => value * roots[i]))
      return inner(
        refitRidge(
          design,
          y.map((value, i) => value * roots[i]),
          0,
        ),
        [1, ...x],
      )
    }),
  ],
]

const NORMS = [
  ['l1', ([a, b]) => Math.abs(a) + Math.abs(b)],
  ['l2', ([a, b]) => Math.hypot(a, b)],
  ['max', ([a, b]) => Math.max(Math.abs(a), Math.abs(b))],
  [
    [
      [1, -0.6],
      [-0.6, 2],
    ],
    ([a, b]) => Math.sqrt(a * a - 1.2 * a * b + 2 * b * b),
  ],
]

const problem = twoOutputs(19, 1)
const square = (steps) => grid(-5, 5, steps).flatMap((a) => grid(-5, 5, steps).map((b) => [a, b]))

it.each(SMOOTHERS)('has the p-values of refits, for %o', (smoother, learn) => {
  const rows = [...problem.features, problem.x]
  const predictions = NORMS.map(([norm]) =>
    jointConformal({ ...problem, smoother, norm }).predict(problem.x),
  )
  for (const offset of square(4)) {
    const z = predictions[0].centre.map((value, k) => value + 0.1 + offset[k] / 4)
    const targets = [...problem.targets, z]
    const predict = learn(rows, targets)
    const residuals = rows.map((row, i) => predict(row).map((fitted, k) => targets[i][k] - fitted))
    const refitted = NORMS.map(
      ([, size]) => residuals.filter((r) => size(r) >= size(residuals[19])).length / 20,
    )
    expect(predictions.map(({ pValue }) => pValue(z))).toEqual(refitted)
  }
})

describe.each(NORMS)('the norm %j', (norm, size) => {
  const { centre, pValue, section, radius } = jointConformal({ ...problem, norm }).predict(
    problem.x,
  )

  it('cuts a line exactly where the p-value crosses alpha', () => {
    const [from, direction] = [centre.map((value) => value + 0.3), [1, -0.4]]
    const stretches = section(from, direction, 0.2)
    const ends = stretches.flat().flatMap((end) => [end - 1e-7, end + 1e-7])
    expect(ends.length).toBeGreaterThan(0)
    for (const t of [...ends, ...grid(-6, 6, 60)]) {
      const z = from.map((value, k) => value + t * direction[k])
      expect(stretches.some(([low, high]) => low <= t && t <= high)).toBe(pValue(z) > 0.2)
    }
  })

  it('holds the region within its radius, and within the union', () => {
    const union = unionCP({ ...problem, norm }, problem.x, 0.2)
    const from = (middle) => (z) => size(z.map((value, k) => value - middle[k]))
    const region = square(40).filter((z) => pValue(z) > 0.2)
    const farthest = Math.max(...region.map(from(centre)))
    expect(pValue(centre)).toBe(1)
    expect(farthest).toBeLessThanOrEqual(radius(0.2))
    expect(farthest).toBeGreaterThan(0.7 * radius(0.2))
    expect(region.every(union.contains)).toBe(true)
    expect(union.balls).toHaveLength(16)
    const isInBall = (z) => union.balls.some((ball) => from(ball.centre)(z) <= ball.radius)
    const differing = square(20).filter((z) => union.contains(z) !== isInBall(z))
    expect(norm === 'l1' || norm === 'max' ? differing.filter(union.contains) : differing).toEqual(
      [],
    )
  })
})

it('covers as often as the rank says, and the union a little more', () => {
  const trials = grid(0, 799, 799).map((seed) => {
    const { x, truth, ...known } = twoOutputs(40, seed)
    const alpha = 1 - 30 / 41 + 1e-9
    return [
      jointConformal(known).predict(x).pValue(truth) > alpha,
      unionCP(known, x, alpha).contains(truth),
    ]
  })
  const [exact, union] = [0, 1].map((k) => trials.filter((trial) => trial[k]).length / 800)
  expect(Math.abs(exact - 30 / 41)).toBeLessThan(0.047)
  expect(union).toBeGreaterThanOrEqual(exact)
  expect(union).toBeLessThan(exact + 0.05)
})

it('finds by bisection the edges that the closed form has', () => {
  const { pValue } = jointConformal(problem).predict(problem.x)
  const { centre, edges, contains } = rootCP({ ...problem, learn: learnRidge }, problem.x, 0.2)
  expect(edges).toHaveLength(8)
  for (const edge of edges) {
    const at = (share) => centre.map((value, k) => value + share * (edge[k] - value))
    expect([pValue(at(0.998)) > 0.2, pValue(at(1.002)) > 0.2]).toEqual([true, false])
    expect([contains(at(0.85)), contains(at(1.15))]).toEqual([true, false])
  }
})

it('rules nothing out with too few examples, or a fit that follows any target', () => {
  const { x, ...few } = twoOutputs(5, 1)
  expect(unionCP(few, x, 0.1).contains([1e9, 0])).toBe(true)
  expect(rootCP({ ...few, learn: learnRidge }, x, 0.1).contains([1e9, 0])).toBe(true)
  const copying = jointConformal({
    ...problem,
    smoother: { kind: 'neighbours', count: 1 },
  }).predict(problem.x)
  expect([copying.radius(0.1), copying.pValue([1e9, 0])]).toEqual([Infinity, 1])
})

it('names bad input', () => {
  expect(() => jointConformal({ ...problem, targets: [[1]] })).toThrow(/targets: expected 19 rows/)
  expect(() =>
    jointConformal({
      ...problem,
      norm: [
        [1, 2],
        [2, 1],
      ],
    }),
  ).toThrow(/positive definite/)
  expect(() => jointConformal(problem).predict(problem.x).pValue([1])).toThrow(/z: expected/)
})
