import { expect, it } from 'vitest'
import { fit } from '../../../src/index.ts'
import { mean } from '../../../src/stats/summary.ts'
import { falseAndKept, simulatedExamples, trueCoverage } from '../../support/simulate.ts'
import { fitMany, shareOf } from '../../support/trials.ts'

const world = { claims: 4, errorRate: 0.9 }
const draw = (seed) => simulatedExamples(150, seed, world)

/** Claims are independent, so given that any is kept, each kept one is false at the same rate. */
function falseShareOfKept(threshold) {
  const from = Math.max(0, threshold)
  return ((1 - from ** 4) * world.errorRate * (1 - from)) / 2
}

const trueRisks = {
  'any-false': (threshold) => 1 - trueCoverage(threshold, world),
  'false-share': (threshold) => falseAndKept(threshold, world),
  'false-share-kept': falseShareOfKept,
}

it.each([
  ['any-false', {}, 0.13],
  ['false-share', {}, 0.15],
  ['false-share-kept', {}, 0.14],
  ['false-share', { bound: 'hoeffding' }, 0.09],
  ['false-share', { bound: 'hoeffding-bentkus' }, 0.11],
  ['false-share', { bound: 'bernstein' }, 0.09],
  ['false-share', { bound: 'pinelis-utev', variation: 1.1 }, 0.12],
])('holds %s under 0.2 with 90% confidence, given %j', async (loss, bound, least) => {
  const fits = await fitMany('bound' in bound ? 30 : 120, draw, {
    method: 'rcps',
    alpha: 0.2,
    loss,
    ...bound,
  })
  const risks = fits.map(({ threshold }) => trueRisks[loss](threshold))
  expect(shareOf(risks, (risk) => risk > 0.2)).toBeLessThanOrEqual(0.1)
  expect(mean(risks)).toBeGreaterThan(least)
  expect(fits[0].guarantee).toMatchObject({ level: 0.8, confidence: 0.9, loss, proven: true })
})

it('is not misled by a set that is sorted with the clean answers first', async () => {
  const falseClaims = ({ claims }) => claims.filter(({ label }) => !label).length
  const sorted = (seed) => draw(seed).sort((a, b) => falseClaims(a) - falseClaims(b))
  const fits = await fitMany(30, sorted, { method: 'rcps', alpha: 0.2, loss: 'false-share' })
  expect(
    shareOf(fits, ({ threshold }) => falseAndKept(threshold, world) > 0.2),
  ).toBeLessThanOrEqual(0.1)
})

it('marks the normal approximation as unproven', async () => {
  const { guarantee } = await fit(draw(1), { bound: 'clt' })
  expect(guarantee).toMatchObject({ method: 'rcps', proven: false })
  expect(guarantee.statement).toMatch(/No theorem.*asymptotic/)
})
