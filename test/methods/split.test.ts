import { describe, expect, it } from 'vitest'
import { createGate, evaluate, fit, TooFewExamplesError } from '../../src/index.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'
import { falseAndKept, simulatedExamples, trueCoverage } from '../support/simulate.ts'
import { estimate, fitMany, shareOf } from '../support/trials.ts'

// Nearly every answer holds a false claim here, so coverage is exactly rank / (n + 1). With 19
// examples, a rank that is off by one moves it by 0.05, which is many times the margin.
const world = { claims: 12, errorRate: 0.9 }

it('covers exactly 90% on average, against the known truth', async () => {
  const fits = await fitMany(500, (seed) => simulatedExamples(19, seed, world))
  const { value, margin } = estimate(fits.map(({ threshold }) => trueCoverage(threshold, world)))
  expect(margin).toBeLessThan(0.012)
  expect(Math.abs(value - 0.9)).toBeLessThan(margin)
})

it('allows one false claim with --max-false 1', async () => {
  const fits = await fitMany(400, (seed) => simulatedExamples(19, seed, world), { maxFalse: 1 })
  const atMostOne = ({ threshold }) => {
    const p = falseAndKept(threshold, world)
    return (1 - p) ** 12 + 12 * p * (1 - p) ** 11
  }
  const { value, margin } = estimate(fits.map(atMostOne))
  expect(Math.abs(value - 0.9)).toBeLessThan(margin)
  expect(fits[0].guarantee.statement).toMatch(
    /^With probability 90%, at most 1 false claim remains/,
  )
})

it.each([1, 3])(
  'covers exactly 90% through the gate when scores take %s values',
  async (levels) => {
    const coverages = []
    for (let seed = 0; seed < 300; seed++) {
      const examples = simulatedExamples(19 + 20, seed, { ...world, levels })
      const gate = createGate({ calibration: await fit(examples.slice(0, 19), { seed }) })
      const outcomes = examples.slice(19).map(async (example) => {
        const { claims } = await gate.filter(example)
        return claims.every(({ kept }, index) => !kept || example.claims[index].label)
      })
      coverages.push(shareOf(await Promise.all(outcomes), Boolean))
    }
    const { value, margin } = estimate(coverages)
    expect(margin).toBeLessThan(0.02)
    expect(Math.abs(value - 0.9)).toBeLessThan(margin)
  },
)

it('with delta, falls short for about that share of calibrations and no more', async () => {
  const draw = (seed) => simulatedExamples(38, seed, world)
  const isShort = ({ threshold }) => trueCoverage(threshold, world) < 0.9
  const fits = await fitMany(400, draw, { delta: 0.1 })
  // The exact chance is 0.095; one rank lower it is 0.254, and one higher 0.018.
  expect(shareOf(fits, isShort)).toBeGreaterThan(0.05)
  expect(shareOf(fits, isShort)).toBeLessThan(0.14)
  expect(fits[0].guarantee).toMatchObject({ level: 0.9, confidence: 0.9 })
})

it('refuses eight examples, says that nine are needed, and takes nine', async () => {
  const refusal = fit(simulatedExamples(8, 1))
  await expect(refusal).rejects.toThrow(TooFewExamplesError)
  await expect(refusal).rejects.toThrow(/at least 9 labelled examples .* there are 8/)
  expect((await fit(simulatedExamples(9, 1))).provenance.calibration).toBe(9)
})

describe.skipIf(!hasPublicSets)('on real answers', () => {
  it.each([0.05, 0.1, 0.2])('covers mohri at alpha %s', async (alpha) => {
    const options = { alpha, scorers: 'given:frequency', combine: 'mean', splits: 200 } as const
    const { coverage, unfiltered } = await evaluate(publicSet('mohri'), options)
    expect(coverage).toBeGreaterThan(1 - alpha - 0.012)
    expect(coverage).toBeLessThan(1 - alpha + 0.02)
    expect(unfiltered).toBeLessThan(0.65)
  })
})
