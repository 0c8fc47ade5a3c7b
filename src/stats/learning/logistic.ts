import { type Matrix, multiply, multiplyTransposed, solvePositive, zeros } from './matrix.ts'

export type Range = readonly [lowest: number, highest: number]

/** A ridge that pulls each coefficient towards its mean: ½ Σ penalty·(w − mean)². */
export interface Prior {
  /** All above 0. */
  penalties: ArrayLike<number>
  means: ArrayLike<number>
  /** What the first coefficients are held within. The rest are free. */
  ranges?: readonly Range[]
}

export interface Observations {
  /** For an intercept, give a column of ones. */
  features: Matrix
  /** 1 or 0. */
  labels: ArrayLike<number>
}

/** The loss near a point, to second order. Only the lower half of the Hessian is filled. */
interface Expansion {
  gradient: Float64Array
  hessian: Matrix
}

const MOST_STEPS = 50
/** In units of log-likelihood: a step that promises less than this is the last. */
const TOLERANCE = 0.25

export function sigmoid(z: number): number {
  return 1 / (1 + Math.exp(-z))
}

/** log(1 + eᶻ), without overflow. */
export function softplus(z: number): number {
  return Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)))
}

export function logLoss(logits: ArrayLike<number>, labels: ArrayLike<number>): number {
  let loss = 0
  for (let i = 0; i < logits.length; i++) loss += softplus(labels[i] ? -logits[i] : logits[i])
  return loss
}

/** Adds XᵀDX. Nearly all of a fit's time goes here, and two rows a pass halve its writes. */
function addGram({ values: h }: Matrix, x: Matrix, diagonal: Float64Array): void {
  const { columns: d, values } = x
  const rows = Array.from(diagonal.keys()).filter((i) => diagonal[i] > 0)
  for (let at = 0; at < rows.length; at += 2) {
    const isPair = at + 1 < rows.length
    const first = rows[at]
    const second = isPair ? rows[at + 1] : first
    const secondWeight = isPair ? diagonal[second] : 0
    const p = first * d
    const q = second * d
    for (let j = 0; j < d; j++) {
      const a = diagonal[first] * values[p + j]
      const b = secondWeight * values[q + j]
      for (let k = 0; k <= j; k++) h[j * d + k] += a * values[p + k] + b * values[q + k]
    }
  }
}

function expand(
  { features, labels }: Observations,
  logits: Float64Array,
  counts: (row: number) => boolean = () => true,
): Expansion {
  const residuals = new Float64Array(logits.length)
  const variances = new Float64Array(logits.length)
  for (let i = 0; i < logits.length; i++) {
    if (!counts(i)) continue
    const p = sigmoid(logits[i])
    residuals[i] = p - labels[i]
    variances[i] = p * (1 - p)
  }
  const hessian = zeros(features.columns, features.columns)
  addGram(hessian, features, variances)
  return { gradient: multiplyTransposed(features, residuals), hessian }
}

/** Works in place, and returns `w`. */
export function keepInRanges(w: Float64Array, ranges: readonly Range[] = []): Float64Array {
  for (const [j, [lowest, highest]] of ranges.entries()) {
    w[j] = Math.max(lowest, Math.min(w[j], highest))
  }
  return w
}

const MOST_SWEEPS = 500
const SWEEP_TOLERANCE = 1e-7

/** The s that minimises ½sᵀHs − gᵀs with w − s in the ranges, by coordinate descent from 0. */
function solveInRanges(
  { rows: d, values: h }: Matrix,
  g: Float64Array,
  w: Float64Array,
  ranges: readonly Range[],
): Float64Array {
  const s = new Float64Array(d)
  const residual = Float64Array.from(g)
  for (let sweep = 0, gained = Infinity; sweep < MOST_SWEEPS && gained > SWEEP_TOLERANCE; sweep++) {
    gained = 0
    for (let j = 0; j < d; j++) {
      let next = s[j] + residual[j] / h[j * d + j]
      if (j < ranges.length)
        next = Math.max(w[j] - ranges[j][1], Math.min(next, w[j] - ranges[j][0]))
      const change = next - s[j]
      if (change === 0) continue
      s[j] = next
      gained += h[j * d + j] * change ** 2
      for (let k = 0; k <= j; k++) residual[k] -= change * h[j * d + k]
      for (let k = j + 1; k < d; k++) residual[k] -= change * h[k * d + j]
    }
  }
  return s
}

/** Newton's step from `w`, to be subtracted, and the fall in the objective that it promises. */
function newton(
  { gradient, hessian }: Expansion,
  w: Float64Array,
  { penalties, means, ranges }: Prior,
): { step: Float64Array; promised: number } {
  const values = Float64Array.from(hessian.values)
  for (let j = 0; j < w.length; j++) values[j * w.length + j] += penalties[j]
  const slope = gradient.map((g, j) => g + penalties[j] * (w[j] - means[j]))
  const curvature = { ...hessian, values }
  const step = ranges ? solveInRanges(curvature, slope, w, ranges) : solvePositive(curvature, slope)
  return { step, promised: step.reduce((total, s, j) => total + (s * slope[j]) / 2, 0) }
}

/** Penalised logistic regression, by Newton's method with step halving. */
export function fitLogistic(
  data: Observations,
  prior: Prior,
  start: ArrayLike<number> = prior.means,
): Float64Array {
  const pointAt = (w: Float64Array): { w: Float64Array; logits: Float64Array; value: number } => {
    const logits = multiply(data.features, w)
    const ridge = w.reduce(
      (total, c, j) => total + prior.penalties[j] * (c - prior.means[j]) ** 2,
      0,
    )
    return { w, logits, value: logLoss(logits, data.labels) + ridge / 2 }
  }
  let point = pointAt(keepInRanges(Float64Array.from(start), prior.ranges))
  for (let round = 0; round < MOST_STEPS; round++) {
    const { w, logits, value } = point
    const { step, promised } = newton(expand(data, logits), w, prior)
    const moved = (length: number): Float64Array =>
      keepInRanges(
        w.map((c, j) => c - length * step[j]),
        prior.ranges,
      )
    if (promised < TOLERANCE) return moved(1)
    for (let length = 1; length > 1e-9; length /= 2) {
      point = pointAt(moved(length))
      if (point.value < value) break
    }
  }
  return point.w
}

/**
 * Cross-validation for the price of one step. The function returned gives each row's logit from a
 * fit without the row's fold, under any prior, as one Newton step from `w`, a fit to all rows.
 */
export function crossValidate(
  data: Observations,
  w: Float64Array,
  folds: readonly number[],
): (prior: Prior) => Float64Array {
  const { columns: d, values } = data.features
  const logits = multiply(data.features, w)
  const names = [...new Set(folds)]
  const parts = names.map((name) => expand(data, logits, (i) => folds[i] === name))
  const others = parts.map((own) => {
    const rest: Expansion = { gradient: new Float64Array(d), hessian: zeros(d, d) }
    for (const { gradient, hessian } of parts.filter((part) => part !== own)) {
      for (let j = 0; j < d; j++) rest.gradient[j] += gradient[j]
      for (let at = 0; at < d * d; at++) rest.hessian.values[at] += hessian.values[at]
    }
    return rest
  })
  return (prior) => {
    const steps = others.map((rest) => newton(rest, w, prior).step)
    return logits.map((logit, i) => {
      const step = steps[names.indexOf(folds[i])]
      let change = 0
      for (let j = 0; j < d; j++) change += values[i * d + j] * step[j]
      return logit - change
    })
  }
}
