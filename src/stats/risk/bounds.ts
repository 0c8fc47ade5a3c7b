import { firstTrue, safeCeil } from '../conformal.ts'
import { binomialCdf, bisect, normalQuantile } from '../distributions.ts'
import { mean, standardDeviation, sum } from '../summary.ts'
import { type Envelope, exactly, type MeanTest } from './envelope.ts'

// The concentration bounds of Bates, Angelopoulos, Lei, Malik and Jordan (2021), each written as
// the test that it inverts. Values lie in [0, 1] unless a test says otherwise.

/** At least the standard deviation of any sample in the envelope, by the triangle inequality. */
function widestSpread({ low, high }: Envelope): number {
  const squares = sum(high.map((value, i) => (value - low[i]) ** 2))
  return standardDeviation(high) + Math.sqrt(squares / Math.max(1, high.length - 1))
}

function xLogRatio(x: number, y: number): number {
  return x <= 0 ? 0 : x * Math.log(x / y)
}

/** Exact, for values that are 0 or 1. */
export const binomial: MeanTest = ({ high }, R, delta) =>
  binomialCdf(safeCeil(sum(high)), high.length, R) < delta

export const hoeffding: MeanTest = ({ high }, R, delta) =>
  mean(high) + Math.sqrt(Math.log(1 / delta) / (2 * high.length)) < R

export const hoeffdingBentkus: MeanTest = ({ high }, R, delta) => {
  const [n, t] = [high.length, mean(high)]
  const chernoff = Math.exp(-n * (xLogRatio(t, R) + xLogRatio(1 - t, 1 - R)))
  const bentkus = Math.E * binomialCdf(safeCeil(sum(high)), n, R)
  return t < R && Math.min(chernoff, bentkus) < delta
}

export const empiricalBernstein: MeanTest = (samples, R, delta) => {
  const [n, log] = [samples.high.length, Math.log(2 / delta)]
  const margin = widestSpread(samples) * Math.sqrt((2 * log) / n) + (7 * log) / (3 * (n - 1))
  return mean(samples.high) + margin < R
}

/** For any values of finite variance, but right only as n grows without limit. */
export const centralLimit: MeanTest = (samples, R, delta) => {
  const n = samples.high.length
  const margin = (normalQuantile(1 - delta) * widestSpread(samples)) / Math.sqrt(n)
  return n > 1 && mean(samples.high) + margin < R
}

/** For nonnegative values whose true standard deviation is at most `cv` times their true mean. */
export function pinelisUtev(cv: number): MeanTest {
  return ({ high }, R, delta) => {
    const u = mean(high) / R
    const exponent = (high.length / (cv ** 2 + 1)) * (1 - u + xLogRatio(u, 1))
    return u < 1 && exponent > Math.log(1 / delta)
  }
}

/** The upper confidence bound on the mean that a test gives, or 1 if it gives none lower. */
export function upperBound(test: MeanTest, values: Iterable<number>, delta: number): number {
  const sample = exactly(values)
  return bisect(0, 1, (R) => !test(sample, R, delta))
}

const MOST_VALUES = 2 ** 24

/** The smallest sample with which a test can pass at all, which is one of zeros. */
export function fewestToCertify(test: MeanTest, R: number, delta: number): number {
  const passes = (n: number): boolean => test(exactly(new Float64Array(n)), R, delta)
  let enough = 1
  while (enough < MOST_VALUES && !passes(enough)) enough *= 2
  return firstTrue(1, enough, passes)
}
