const MEAN_DECAY = 0.9
const SQUARE_DECAY = 0.999
const EPSILON = 1e-8

/** Adam. Each call takes one step down a gradient, and changes `parameters` in place. */
export function createAdam(
  parameters: Float64Array,
  rate: number,
): (gradient: ArrayLike<number>) => void {
  const m = new Float64Array(parameters.length)
  const v = new Float64Array(parameters.length)
  let t = 0
  return (gradient) => {
    t++
    const [mBias, vBias] = [1 - MEAN_DECAY ** t, 1 - SQUARE_DECAY ** t]
    for (let j = 0; j < parameters.length; j++) {
      m[j] = MEAN_DECAY * m[j] + (1 - MEAN_DECAY) * gradient[j]
      v[j] = SQUARE_DECAY * v[j] + (1 - SQUARE_DECAY) * gradient[j] ** 2
      parameters[j] -= (rate * m[j]) / mBias / (Math.sqrt(v[j] / vBias) + EPSILON)
    }
  }
}
