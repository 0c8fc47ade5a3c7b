import { mean } from '../summary.ts'

/**
 * A test by betting. While nothing has changed, wealth is a nonnegative supermartingale from 1, so
 * by Ville's inequality it ever reaches 1/δ with probability at most δ, however often it is read.
 */
export interface Wealth {
  rounds: number
  /** What each strategy has made of the money staked so far. */
  stakes: number[]
  peak: number
}

export const FRESH_WEALTH: Wealth = { rounds: 0, stakes: [], peak: 1 }

/** Lowering wealth keeps the test valid, and JSON has no infinity. */
const RICHEST = 1e12

/** Money is staked a little at a time, so that a change after a long calm is still found soon. */
const reserveAfter = (rounds: number): number => (1 + rounds / 10) ** -0.5

function bet({ rounds, stakes, peak }: Wealth, payoffs: readonly number[]): Wealth {
  const reserve = reserveAfter(rounds + 1)
  const added = reserveAfter(rounds) - reserve
  const next = payoffs.map((payoff, k) => Math.min(RICHEST, ((stakes[k] ?? 0) + added) * payoff))
  return { rounds: rounds + 1, stakes: next, peak: Math.max(peak, reserve + mean(next)) }
}

export function rejects({ peak }: Wealth, delta: number): boolean {
  return peak >= 1 / delta
}

/** Each is the best bet when the mean lies this share of the way from m to 1. */
const EXCESSES = [0.05, 0.1, 0.2, 0.4]

/** Bets against "x, which lies in [0, 1], has mean at most m". */
export function betOnExcess(wealth: Wealth, x: number, m: number): Wealth {
  return bet(
    wealth,
    EXCESSES.map((f) => 1 - f + (f * x) / m),
  )
}

/** A conformal test martingale (Vovk): it bets against "the values are exchangeable". */
export interface ShiftTest {
  wealth: Wealth
  /** How many values each bin has had. Ranks among bins keep the memory bounded, and stay exact. */
  counts: Record<string, number>
}

const TILTS = [-0.8, -0.4, 0.4, 0.8]
/**
 * Bets pay only when the mean rank is further than this from a half. Values that come in related
 * groups, as answers to one source do, stray about that far with no shift at all.
 */
const LEEWAY = 0.03

const binOf = (value: number): number => Math.round(200 * Math.asinh(value))

export function startShiftTest(reference: readonly number[]): ShiftTest {
  const counts: ShiftTest['counts'] = {}
  for (const bin of reference.map(binOf)) counts[bin] = (counts[bin] ?? 0) + 1
  return { wealth: FRESH_WEALTH, counts }
}

/** `u` is a uniform draw, which breaks ties so that the rank is exactly uniform. */
export function betOnShift(test: ShiftTest, value: number, u: number): ShiftTest {
  const bin = binOf(value)
  const counts: ShiftTest['counts'] = { ...test.counts, [bin]: (test.counts[bin] ?? 0) + 1 }
  let [below, all] = [0, 0]
  for (const [other, count] of Object.entries(counts)) {
    if (Number(other) < bin) below += count
    all += count
  }
  const p = (below + u * counts[bin]) / all
  const payoffs = TILTS.map((tilt) => 1 + 2 * (tilt * (p - 0.5) - Math.abs(tilt) * LEEWAY))
  return { wealth: bet(test.wealth, payoffs), counts }
}
