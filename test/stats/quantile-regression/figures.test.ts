// The synthetic experiments of Cherian, Gibbs and Candès (2024). Coverage is computed in closed form.
import { describe, expect, it } from 'vitest'
import { ascending } from '../../../src/stats/conformal.ts'
import { normalCdf } from '../../../src/stats/distributions.ts'
import { createAdam } from '../../../src/stats/learning/adam.ts'
import { fitConditional } from '../../../src/stats/quantile-regression/conditional.ts'
import { fitQuantileRegression } from '../../../src/stats/quantile-regression/regression.ts'
import { normal, seededRandom, shuffled } from '../../../src/stats/random.ts'
import { mean, quantile, sum } from '../../../src/stats/summary.ts'

const times = (count, make) => Array.from({ length: count }, make)
const quadratic = ({ x }) => [1, x[0], x[0] ** 2]
const constant = () => [1]

/** Y is normal, and its standard deviation is the cube of the first feature. */
function heteroskedastic(count, random) {
  return times(count, () => {
    const x = [1 + 9 * random(), 5 + 5 * random()]
    return { x, y: x[0] ** 3 * normal(random) }
  })
}

const chanceWithin = ({ x }, radius) => Math.max(0, 2 * normalCdf(radius / x[0] ** 3) - 1)

/** The mean of `coverage - level` in each of some equally filled bins of `key`. */
function gapsBy(key, results, bins) {
  const sorted = results.toSorted((a, b) => a[key] - b[key])
  const size = sorted.length / bins
  return times(bins, (_, bin) =>
    mean(sorted.slice(bin * size, (bin + 1) * size).map(({ coverage, level }) => coverage - level)),
  )
}

const worst = (gaps) => Math.max(...gaps.map(Math.abs))

describe('figure 3: boosting the score |Y| / |Xθ|', () => {
  const scale = ({ x }, theta) => x[0] * theta[0] + x[1] * theta[1]
  const score = (point, theta) => Math.abs(point.y / scale(point, theta))
  const problemOf = (points, theta, rowOf) => ({
    features: points.map(rowOf),
    scores: points.map((point) => score(point, theta)),
    alphas: 0.1,
  })

  /** Of the mean radius on `held`, through the cutoff that `fitted` gives. */
  function gradient(fitted, held, theta, rowOf) {
    const fit = fitQuantileRegression(problemOf(fitted, theta, rowOf))
    const pull = rowOf(held[0]).map((_, column) =>
      mean(held.map((point) => Math.abs(scale(point, theta)) * rowOf(point)[column])),
    )
    return [0, 1].map((k) => {
      const direct = held.map(
        (point) => fit.predict(rowOf(point)) * Math.sign(scale(point, theta)) * point.x[k],
      )
      const through = fit.gradient(pull).map((weight, slot) => {
        const point = fitted[fit.basis[slot]]
        return (-weight * score(point, theta) * point.x[k]) / scale(point, theta)
      })
      return mean(direct) + sum(through)
    })
  }

  function boost(rowOf) {
    const random = seededRandom(3)
    const points = heteroskedastic(1000, random)
    const theta = Float64Array.of(0.5, 0.5)
    const step = createAdam(theta, 0.001)
    for (let round = 0; round < 500; round++) {
      const mixed = shuffled(points, random)
      step(gradient(mixed.slice(0, 500), mixed.slice(500), theta, rowOf))
    }
    const results = times(10, () => {
      const { cutoff } = fitConditional(problemOf(heteroskedastic(1000, random), theta, rowOf))
      return heteroskedastic(200, random).map((point) => {
        const radius = cutoff(rowOf(point), random() - 0.1) * Math.abs(scale(point, theta))
        return { first: point.x[0], level: 0.9, coverage: chanceWithin(point, radius) }
      })
    })
    return { theta, gaps: gapsBy('first', results.flat(), 5) }
  }

  it('covers the noisiest points poorly when it is marginal', () => {
    const { gaps } = boost(constant)
    expect(Math.abs(mean(gaps))).toBeLessThan(0.015)
    expect(gaps.at(-1)).toBeLessThan(-0.1)
  })

  it('learns to follow the noise, and covers evenly, when it is conditional', () => {
    const { theta, gaps } = boost(quadratic)
    expect(theta[0]).toBeGreaterThan(theta[1])
    expect(worst(gaps)).toBeLessThan(0.03)
  })
})

it('figure 4: levels chosen to keep intervals under 500 mostly do, and are calibrated', () => {
  const random = seededRandom(4)
  const problemOf = (points, rowOf, alphas) => ({
    features: points.map(rowOf),
    scores: points.map(({ y }) => Math.abs(y)),
    alphas,
  })
  const [first, second] = times(2, () => heteroskedastic(1000, random))
  const grid = times(19, (_, step) => (step + 1) / 20)
  const lengths = grid.map((alpha) => {
    const { cutoff } = fitConditional(problemOf(first, quadratic, alpha))
    return second.map((point) => 2 * cutoff(quadratic(point), 1 - alpha))
  })
  const needed = second.map(
    (_, at) => grid[lengths.findLastIndex((each) => each[at] > 500) + 1] ?? 1,
  )
  // The needed level is flat and then concave, which a quadratic cannot follow.
  const hinges = ({ x }) => [1, ...times(9, (_, knot) => Math.max(0, x[0] - knot - 1))]
  const { predict } = fitQuantileRegression({
    features: second.map(hinges),
    scores: needed,
    alphas: 0.15,
  })
  const alphaOf = (point) => Math.min(0.95, Math.max(0.05, predict(hinges(point))))
  const run = (rowOf) =>
    times(40, () => {
      const points = heteroskedastic(1000, random)
      const { cutoff } = fitConditional(problemOf(points, rowOf, points.map(alphaOf)))
      return heteroskedastic(50, random).map((point) => {
        const radius = cutoff(rowOf(point), random() - alphaOf(point))
        return { radius, level: 1 - alphaOf(point), coverage: chanceWithin(point, radius) }
      })
    }).flat()
  const papersRow = (point) => [...quadratic(point), alphaOf(point)]
  const results = run(papersRow)

  const shareOver = (values) => mean(values.map((length) => Number(length > 500)))
  const adaptive = results.map(({ radius }) => 2 * radius)
  expect(shareOver(lengths[0])).toBeGreaterThan(0.4)
  expect(shareOver(adaptive)).toBeLessThan(0.15)
  expect(quantile(ascending(adaptive), 0.99)).toBeLessThan(600)

  // These features promise calibration on average and along the level, but not in every bin.
  const gaps = results.map(({ coverage, level }) => coverage - level)
  expect(Math.abs(mean(gaps))).toBeLessThan(0.01)
  expect(Math.abs(mean(gaps.map((gap, at) => gap * results[at].level)))).toBeLessThan(0.01)
  const typicalGap = (points) => mean(gapsBy('level', points, 5).map(Math.abs))
  expect(typicalGap(results)).toBeLessThan(0.02)
  expect(typicalGap(run(constant))).toBeGreaterThan(0.03)

  const bins = (point) => times(10, (_, bin) => Number(Math.floor(10 * alphaOf(point)) === bin))
  const binned = run((point) => [...papersRow(point), ...bins(point)])
  expect(worst(gapsBy('level', binned, 5))).toBeLessThan(0.03)
})

describe('figure 8: the level is the sigmoid of a feature that says nothing of the score', () => {
  function gapsWith(rowOf) {
    const random = seededRandom(8)
    const drawAlpha = () => 1 / (1 + Math.exp(-normal(random)))
    const results = times(50, () => {
      const alphas = times(1000, drawAlpha)
      const scores = times(1000, () => normal(random))
      const { cutoff } = fitConditional({ features: alphas.map(rowOf), scores, alphas })
      return times(20, drawAlpha).map((alpha) => ({
        level: 1 - alpha,
        coverage: normalCdf(cutoff(rowOf(alpha), random() - alpha)),
      }))
    })
    return gapsBy('level', results.flat(), 5)
  }

  it('is right only on average with a constant alone', () => {
    const gaps = gapsWith(constant)
    expect(Math.abs(mean(gaps))).toBeLessThan(0.02)
    expect(gaps[0]).toBeGreaterThan(0.2)
    expect(gaps.at(-1)).toBeLessThan(-0.2)
  })

  it('is calibrated once the level is a feature', () => {
    expect(worst(gapsWith((alpha) => [1, alpha]))).toBeLessThan(0.02)
  })
})
