import { expect, it } from 'vitest'
import { expandLogistic } from '../../../src/stats/learning/lasso.ts'
import { sigmoid } from '../../../src/stats/learning/logistic.ts'
import { dot, matrixOf } from '../../../src/stats/learning/matrix.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import {
  chiSquaredTail,
  controlFalseDiscoveries,
  testFeatures,
} from '../../../src/stats/sites/dsilt.ts'
import { fitShir, solveShir, summariseSite } from '../../../src/stats/sites/shir.ts'
import { mean, sum } from '../../../src/stats/summary.ts'

/** Gaussian features with this correlation between neighbours, after a 1. */
function simulate(random: () => number, size: number, beta: number[], correlation = 0.5) {
  const rows = Array.from({ length: size }, () => {
    const row = [1, normal(random)]
    while (row.length < beta.length)
      row.push(correlation * row.at(-1) + Math.sqrt(1 - correlation ** 2) * normal(random))
    return row
  })
  return {
    features: matrixOf(rows),
    labels: rows.map((row) => Number(random() < sigmoid(dot(row, beta)))),
  }
}

const summarise = (data, random) => summariseSite(data, [...data.labels.keys()], random)

it('errs at most 1.1 times as much as the same fit on pooled rows', () => {
  const random = seededRandom(1, 'shir')
  const truths = [1, 2, 3, 4].map((site) =>
    Array.from({ length: 101 }, (_, j) => {
      const shared = j >= 1 && j <= 6 ? 0.5 * (-1) ** (j + 1) : 0
      return shared + (j >= 3 && j <= 8 ? 0.35 * (-1) ** site * (j <= 5 ? 1 : -1) : 0)
    }),
  )
  const error = ({ bySite }) =>
    Math.sqrt(sum(truths.flatMap((truth, at) => truth.map((b, j) => (b - bySite[at][j]) ** 2))))
  const errors = Array.from({ length: 3 }, () => {
    const data = truths.map((truth) => simulate(random, 400, truth, 0.2))
    const once = fitShir(data.map((each) => summarise(each, random)))
    // Expanding each site's loss again at the joint fit, until it settles, is the fit on pooled rows.
    let pooled = once
    for (let round = 0; round < 4; round++) {
      const sites = data.map((each, at) => ({
        size: 400,
        ...expandLogistic(each, pooled.bySite[at]),
      }))
      pooled = round < 2 ? fitShir(sites) : solveShir(sites, pooled.penalty, [], pooled)
    }
    return {
      once: error(once),
      pooled: error(pooled),
      none: error({ bySite: truths.map((each) => each.map(() => 0)) }),
    }
  })
  const [once, pooled, none] = ['once', 'pooled', 'none'].map((name) =>
    mean(errors.map((each) => each[name])),
  )
  console.info(`SHIR errs ${(once / pooled).toFixed(3)} times as much as the pooled fit.`)
  expect(once / pooled).toBeLessThan(1.1)
  expect(once).toBeLessThan(0.75 * none)
})

it('holds the false discovery rate, and finds most signals', () => {
  const random = seededRandom(2, 'dsilt')
  const beta = Array.from({ length: 31 }, (_, j) => (j % 3 === 1 ? (j % 2 ? 0.3 : -0.3) : 0))
  const runs = Array.from({ length: 20 }, () => {
    const sites = Array.from({ length: 5 }, () => summarise(simulate(random, 500, beta), random))
    const found = controlFalseDiscoveries(testFeatures(sites).slice(1), 0.1)
    const [wrong, right] = [true, false].map(
      (isNull) => found.filter((each, j) => each && (beta[j + 1] === 0) === isNull).length,
    )
    return { falseShare: wrong / Math.max(1, wrong + right), power: right / 10 }
  })
  const [rate, power] = ['falseShare', 'power'].map((name) => mean(runs.map((each) => each[name])))
  console.info(`DSILT: false discovery rate ${rate.toFixed(3)}, power ${power.toFixed(2)}.`)
  expect(rate).toBeLessThanOrEqual(0.1)
  expect(power).toBeGreaterThan(0.85)
})

it('knows the tail of chi-squared', () => {
  expect(chiSquaredTail(3.841459, 1)).toBeCloseTo(0.05, 6)
  expect(chiSquaredTail(15.086272, 5)).toBeCloseTo(0.01, 6)
})
