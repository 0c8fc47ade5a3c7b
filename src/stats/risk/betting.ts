import type { MeanTest } from './envelope.ts'

/**
 * Waudby-Smith and Ramdas's betting test, for values in a range of the given width: a gambler bets
 * against the mean being R, and passes on multiplying the stake by 1/δ. The result depends on the
 * order of the values, which must be random. Over an envelope, each running moment is an interval.
 */
export function betting(width = 1): MeanTest {
  return ({ low, high }, R, delta) => {
    const n = high.length
    const goal = Math.log(1 / delta)
    let [lowSum, highSum, fewestSquares, mostSquares] = [0.5, 0.5, 0.25, 0.25]
    let wealth = 0
    for (let i = 1; i <= n; i++) {
      const [least, most] = [low[i - 1], high[i - 1]]
      // At worst, the bet is at its largest when it loses and at its smallest when it wins.
      const variance = (most > R ? fewestSquares : mostSquares) / i
      const bet = Math.min(1 / width, Math.sqrt((2 * goal) / (n * variance)))
      wealth += Math.log(Math.max(0, 1 - bet * (most - R)))
      if (wealth > goal) return true

      lowSum += least
      highSum += most
      const [under, over] = [least - highSum / (1 + i), most - lowSum / (1 + i)]
      fewestSquares += Math.max(0, under, -over) ** 2
      mostSquares += Math.max(-under, over) ** 2
    }
    return false
  }
}

/** A test for values in [0, 1], applied to values in [from, to]. */
export function rescaled(test: MeanTest, from: number, to: number): MeanTest {
  const scale = (value: number): number => (value - from) / (to - from)
  return ({ low, high }, R, delta) =>
    test({ low: low.map(scale), high: high.map(scale) }, scale(R), delta)
}
