/** Every sample whose i-th value lies in [low[i], high[i]]. */
export interface Envelope {
  low: Float64Array
  high: Float64Array
}

/**
 * Whether every sample in the envelope shows, with confidence 1 − δ, that the true mean is under
 * R. On a single sample it is the exact test; on a wider envelope it may only err towards no.
 */
export type MeanTest = (samples: Envelope, R: number, delta: number) => boolean

export function exactly(values: Iterable<number>): Envelope {
  const sample = Float64Array.from(values)
  return { low: sample, high: sample }
}
