import { expect, it } from 'vitest'
import { conformalQuantile, conformalRank } from '../../../src/stats/conformal.ts'
import { binomialPmf, bisect, normalCdf } from '../../../src/stats/distributions.ts'
import { normal, seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'
import {
  guardedThreshold,
  slackFor,
  winsMoreOften,
} from '../../../src/stats/synthetic/guardrail.ts'

const shareOfDraws = (passes) => (passes(1) ? 1 : passes(0) ? bisect(0, 1, passes) : 0)

/** The exact chance of rejecting, over 50 real trials, N synthetic ones and the random draws. */
function power(realRate, syntheticRate, N, epsilon) {
  let total = 0
  for (let x = 20; x <= 50; x++) {
    for (let y = 0; y <= N; y++) {
      const chance = binomialPmf(x, 50, realRate) * binomialPmf(y, N, syntheticRate)
      if (chance < 1e-8) continue
      const contests = [
        { wins: x, losses: 50 - x },
        { wins: y, losses: N - y },
      ] as const
      const rejects = (u, v) => winsMoreOften(...contests, { alpha: 0.05, epsilon, u, v })
      const [always, ever] = [1, 0].map((v) => shareOfDraws((u) => rejects(u, v)))
      const between = shareOfDraws((v) => rejects((always + ever) / 2, v))
      total += chance * (always + (ever - always) * between)
    }
  }
  return total
}

it.each([
  [0.6, 0.55, 0.4076, 0.4648],
  [0.6, 0.5, 0.4076, 0.4151],
  [0.5, 0.5, 0.05, 0.0522],
  [0.5, 0.55, 0.05, 0.0668],
])(
  'at win rates %s and %s, rejects %s alone and %s with help',
  (real, synthetic, alone, helped) => {
    expect(power(real, synthetic, 0, 0)).toBeCloseTo(alone, 4)
    expect(power(real, synthetic, 500, 0.02)).toBeCloseTo(helped, 4)
  },
)

it.each([
  [-5, 0.137, 0.137],
  [0, 0.095, 0.11],
  [5, 0, 0.097],
])(
  'with synthetic scores shifted by %s, fails %s one-sided and %s two-sided',
  (shift, one, two) => {
    expect([conformalRank(50, 0.1), conformalRank(50, 0.15), conformalRank(1050, 0.1)]).toEqual([
      46, 44, 946,
    ])
    const random = seededRandom(shift)
    const runs = Array.from({ length: 600 }, () => {
      const all = Array.from(
        { length: 1050 },
        (_, index) => normal(random) + (index < 50 ? 0 : shift),
      )
      const [base, guard] = [0.1, 0.15].map((alpha) => conformalQuantile(all.slice(0, 50), alpha))
      return { base, guard, pool: conformalQuantile(all, 0.1) }
    })
    const failures = (each) => mean(each.map((run) => 1 - normalCdf(guardedThreshold(run))))
    expect(Math.abs(failures(runs.map(({ guard, pool }) => ({ guard, pool }))) - one)).toBeLessThan(
      0.008,
    )
    expect(Math.abs(failures(runs) - two)).toBeLessThan(0.008)
  },
)

it('chooses epsilon by the largest rank that qualifies', () => {
  expect(slackFor(50, 1000, 0.1, 0.05)).toBeCloseTo(0.9 - 41 / 51, 12)
  expect(slackFor(100, 1000, 0.1, 0.1)).toBeCloseTo(0.9 - 86 / 101, 12)
})
