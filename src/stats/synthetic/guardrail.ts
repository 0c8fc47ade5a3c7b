import { conformalRank, firstTrue } from '../conformal.ts'
import { binomialCdf, binomialPmf, hypergeometricTail } from '../distributions.ts'

// General synthetic-powered inference (Bashari, Lee, Lotan, Dobriban and Romano 2025). A procedure
// runs three times, and the run on real data at α + ε bounds the harm that synthetic data can do.

export interface Runs<Result> {
  /** On the real data at α. Without it, the result may be more cautious than real data alone. */
  base?: Result
  /** On the real data at α + ε. */
  guard: Result
  /** On the real and synthetic data together, at α. */
  pool: Result
}

/** For thresholds, of which the higher is the more cautious. */
export function guardedThreshold({ base = Infinity, guard, pool }: Runs<number>): number {
  return Math.min(base, Math.max(pool, guard))
}

export function guardedRejection({ base = false, guard, pool }: Runs<boolean>): boolean {
  return base || (pool && guard)
}

/**
 * The smallest ε at which, if N synthetic scores are as good as the n real ones, the guard
 * overrules the pooled quantile with probability at most δ. The paper prints the smallest rank
 * that qualifies, but its proof needs the largest.
 */
export function slackFor(n: number, N: number, alpha: number, delta: number): number {
  const K = Math.min(N + n, conformalRank(N + n, alpha))
  const rank = firstTrue(1, n + 1, (r) => hypergeometricTail(r, N + n, n, K) < 1 - delta) - 1
  return Math.max(0, 1 - alpha - rank / (n + 1))
}

export interface Contest {
  wins: number
  losses: number
}

/**
 * The sign test's p-value against wins being no likelier than losses. A uniform `u` makes the test
 * exact.
 */
export function signTest({ wins, losses }: Contest, u = 1): number {
  const n = wins + losses
  return binomialCdf(losses - 1, n, 0.5) + u * binomialPmf(wins, n, 0.5)
}

/**
 * Whether wins are likelier than losses on real data. It errs with probability at most α + ε. The
 * two runs on real data share the draw `u`, so that they nest, and the pooled run has `v`.
 */
export function winsMoreOften(
  real: Contest,
  synthetic: Contest,
  { alpha, epsilon, u, v }: { alpha: number; epsilon: number; u?: number; v?: number },
): boolean {
  const p = signTest(real, u)
  const pooled = { wins: real.wins + synthetic.wins, losses: real.losses + synthetic.losses }
  return guardedRejection({
    base: p <= alpha,
    guard: p <= alpha + epsilon,
    pool: signTest(pooled, v) <= alpha,
  })
}
