import { describe, expect, it } from 'vitest'
import { catalog } from '../../../src/catalog.ts'
import { findMethod } from '../../../src/core/catalog.ts'
import { createDecider } from '../../../src/core/decider.ts'
import { createGate, evaluate, fit } from '../../../src/index.ts'
import { riskProgram } from '../../../src/methods/risk/crc.ts'
import { restoreCutoffs } from '../../../src/stats/quantile-regression/cutoff.ts'
import { solveProgram } from '../../../src/stats/quantile-regression/solve.ts'
import { mean } from '../../../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { falseAndKept, simulatedExamples } from '../../support/simulate.ts'
import { estimate, fitMany } from '../../support/trials.ts'

const share = { loss: 'false-share', combine: 'mean' } as const
const worlds = { clean: { claims: 8, errorRate: 0.4 }, noisy: { claims: 8, errorRate: 0.9 } }
const mixed = (size, seed, fieldsOf) =>
  Object.entries(worlds).flatMap(([name, world], index) =>
    simulatedExamples(size / 2, 2 * seed + index, { ...world, fields: fieldsOf(name) }),
  )

it('keeps the true mean loss under alpha, by no more than one example costs', async () => {
  const fits = await fitMany(300, (seed) => simulatedExamples(49, seed, worlds.noisy), share)
  const { value, margin } = estimate(
    fits.map(({ threshold }) => falseAndKept(threshold, worlds.noisy)),
  )
  expect(value + margin).toBeLessThan(0.1)
  expect(value - margin).toBeGreaterThan(0.1 - 1 / 50 - 0.005)
  expect(fits[0].guarantee).toMatchObject({ method: 'crc', level: 0.9, loss: 'false-share' })
})

it('gives each group the promise, which one threshold does not', async () => {
  const risks = { grouped: [], single: [] }
  for (let seed = 0; seed < 150; seed++) {
    const examples = mixed(100, seed, (group) => ({ group }))
    for (const [name, groups] of [
      ['grouped', 'group'],
      ['single', undefined],
    ]) {
      const calibration = await fit(examples, { ...share, groups, seed })
      const { decide } = createDecider(
        catalog,
        calibration,
        findMethod(catalog, calibration.method),
        calibration.seed,
      )
      const at = (group) => decide({ group, claims: [], signals: {}, hash: 0 }).threshold
      risks[name].push(
        Object.entries(worlds).map(([group, world]) => falseAndKept(at(group), world)),
      )
    }
  }
  const byGroup = (runs) => [0, 1].map((group) => mean(runs.map((run) => run[group])))
  // The expected values were computed with SciPy.
  expect(byGroup(risks.grouped)).toEqual([expect.closeTo(0.083, 2), expect.closeTo(0.083, 2)])
  expect(byGroup(risks.single)).toEqual([expect.closeTo(0.056, 2), expect.closeTo(0.126, 2)])
})

it('learns groups that nobody named, on a separate split', async () => {
  const fieldsOf = (name) => ({ features: { views: name === 'clean' ? 900 : 3 } })
  const risks = { clean: [], noisy: [] }
  for (let seed = 0; seed < 10; seed++) {
    const calibration = await fit(mixed(900, seed, fieldsOf), { ...share, learnGroups: true, seed })
    const gate = createGate({ calibration: JSON.parse(JSON.stringify(calibration)) })
    for (const example of mixed(200, 1000 + seed, fieldsOf)) {
      const { claims } = await gate.filter(example)
      const leaks = claims.map(({ kept }, index) => Number(kept && !example.claims[index].label))
      risks[example.features.views > 3 ? 'clean' : 'noisy'].push(mean(leaks))
    }
  }
  // One threshold gives 0.06 and 0.14.
  for (const each of Object.values(risks)) {
    expect(mean(each)).toBeGreaterThan(0.075)
    expect(mean(each)).toBeLessThan(0.105)
  }
})

it('with no features, solves to the plain threshold', () => {
  const cutoff = (losses, alpha) => {
    const program = riskProgram(
      losses.map(() => [1]),
      losses,
      alpha,
      -1,
    )
    return restoreCutoffs(solveProgram(program)).cutoff([1], 1 - alpha)
  }
  const binary = Array.from({ length: 20 }, (_, index) => [{ at: (index + 1) / 21, rise: 1 }])
  const scores = [[0.9, 0.4], [0.7], [], [0.6, 0.5, 0.2], [0.3], [], [0.8, 0.1], [], [0.55]]
  const graded = scores.map((each) => each.map((at) => ({ at, rise: 1 / 4 })))
  expect([cutoff(binary, 0.1), cutoff(binary.slice(0, 8), 0.1)]).toEqual([19 / 21, Infinity])
  expect([cutoff(graded, 0.21), cutoff(graded, 0.5)]).toEqual([0.55, -1])
})

describe.skipIf(!hasPublicSets)('on ragtruth', () => {
  it('holds the false share under 2%, as rcps does with room to spare', async () => {
    const options = { ...share, method: 'crc,rcps', alpha: 0.02, splits: 40 }
    const [crc, rcps] = (await evaluate(publicSet('ragtruth'), options)).methods
    expect(1 - crc.unfiltered).toBeGreaterThan(0.06)
    expect(crc.risk).toBeLessThan(0.021)
    expect(crc.risk).toBeGreaterThan(0.016)
    expect(rcps.risk).toBeLessThan(crc.risk)
    // Six answers share each source, so a confidence has 168 examples, where it takes 115 to keep anything.
    expect(rcps.guarantee.statement).toMatch(/confidence counts the 10\d\d as 16\d/)
    expect(rcps.retention).toBeGreaterThan(0.3)
  })
})
