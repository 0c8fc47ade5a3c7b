import { describe, expect, it } from 'vitest'
import { catalog } from '../../../src/catalog.ts'
import { keeps } from '../../../src/core/answer.ts'
import { findMethod } from '../../../src/core/catalog.ts'
import { createDecider } from '../../../src/core/decider.ts'
import { evaluate, fit } from '../../../src/library.ts'
import { mean } from '../../../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { worldAnswers, worldExamples } from './world.ts'

const FITS = 25
const traffic = worldAnswers(400, 0)

/** Over fresh calibrations. Coverage is from each claim's true chance, not from drawn labels. */
async function simulate(options) {
  const outcomes = []
  for (let seed = 1; seed <= FITS; seed++) {
    const calibration = await fit(worldExamples(160, seed), {
      ...options,
      seed,
      scorers: 'given:good,given:noise',
    })
    const { decide } = createDecider(
      catalog,
      calibration,
      findMethod(catalog, calibration.method),
      calibration.seed,
    )
    for (const observed of traffic) {
      const { answer, threshold } = decide(observed)
      const kept = answer.claims.filter((_, index) => keeps(answer.scores[index], threshold))
      const coverage = kept.reduce((all, { chance }) => all * chance, 1)
      outcomes.push({ coverage, retention: kept.length / answer.claims.length })
    }
  }
  const meanOf = (name: string) => mean(outcomes.map((outcome) => outcome[name]))
  return { coverage: meanOf('coverage'), retention: meanOf('retention') }
}

describe('in a world whose truth is known', async () => {
  const plain = await simulate({ combine: 'mean' })

  // One calibration's coverage has a standard deviation of 0.032, so 0.02 is three standard errors.
  it.each([
    [{ combine: 'auto' }, 0.25],
    [{ combine: 'boosted' }, 0.25],
    [{ combine: 'gp' }, 0.25],
    [{ combine: 'bounded' }, 0.05],
    [{ rule: 'product' }, 0.2],
  ])('%o covers 90%, and keeps more than the mean', async (options, gain) => {
    const { coverage, retention } = await simulate(options)
    expect(Math.abs(coverage - 0.9)).toBeLessThan(0.02)
    expect(retention).toBeGreaterThan(plain.retention + gain)
  })
})

// These measure the learned score alone. What the reading rules cost has a test of its own.
describe.skipIf(!hasPublicSets)('on the public sets', () => {
  it.each([
    ['ragtruth', { splits: 8 }, 0.65],
    ['ragtruth', { splits: 8, streaming: true }, 0.53],
    ['mohri', { splits: 100 }, 0.62],
    ['crag_selfscore', { splits: 6 }, 0.28],
  ])('%s keeps its share with %o', async (name, settings, least) => {
    const { coverage, retention } = await evaluate(publicSet(name), { ...settings, reading: 'off' })
    expect(coverage).toBeGreaterThan(0.875)
    expect(retention).toBeGreaterThan(least)
  })

  // An answer whose every claim is contradicted must be left empty, so no rule can reach none.
  it('leaves under half as much of ragtruth empty with the product rule', async () => {
    const measure = (rule) => evaluate(publicSet('ragtruth'), { splits: 8, rule, reading: 'off' })
    const [product, threshold] = [await measure('product'), await measure('threshold')]
    expect(product.coverage).toBeGreaterThan(0.875)
    expect(product.emptyRate).toBeLessThan(threshold.emptyRate / 2)
  })
})
