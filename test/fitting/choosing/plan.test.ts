import { expect, it } from 'vitest'
import { isForPlanning } from '../../../src/fitting/select.ts'
import { fit, plan } from '../../../src/index.ts'
import { scoredExamples } from '../../store/scored.ts'
import { simulatedExamples, trueCoverage } from '../../support/simulate.ts'
import { fitMany, shareOf } from '../../support/trials.ts'

const named = ({ methods }, name) => methods.find(({ method }) => method === name)

it.each([
  [{}, 9],
  [{ alpha: 0.01 }, 99],
  [{ alpha: 0.05, delta: 0.05 }, 59],
  [{ loss: 'false-share-kept' }, 25],
])('says that %j needs %s labels', async (options, needed) => {
  expect((await plan(undefined, options)).needed).toBe(needed)
})

it('recommends enough labels that few calibrations are far off', async () => {
  const { recommended } = await plan(undefined, { alpha: 0.2, combine: 'mean' })
  const fits = await fitMany(150, (seed) => simulatedExamples(recommended, seed), { alpha: 0.2 })
  expect(shareOf(fits, ({ threshold }) => trueCoverage(threshold) < 0.7)).toBeLessThan(0.07)
  expect(recommended).toBeLessThan(80)
})

it('recommends enough that as many are left once a score is learned', async () => {
  const [learning, plain] = await Promise.all([plan(), plan(undefined, { combine: 'mean' })])
  const { provenance } = await fit(simulatedExamples(learning.recommended, 1))
  expect(provenance.training).toBeGreaterThan(0)
  expect(provenance.calibration).toBeGreaterThanOrEqual(plain.recommended)
})

it('leaves some of every stock prompt for the fit', () => {
  const examples = Array.from({ length: 60 }, (_, at) => ({ prompt: 'Sum up.', response: `${at}` }))
  expect(new Set(examples.map(isForPlanning))).toEqual(new Set([true, false]))
})

it('tries the methods on a third of a set, which a later fit leaves out', async () => {
  const examples = simulatedExamples(240, 1)
  const settings = { loss: 'false-share', alpha: 0.1, splits: 5 } as const
  const result = await plan(examples, settings)
  expect(named(result, 'crc').retention).toBeGreaterThan(named(result, 'rcps').retention)
  expect(named(result, 'split').obstacle).toMatch(/`loss`/)
  expect(named(result, 'gespi').obstacle).toMatch(/only a judge has labelled/)
  expect(result.notes.join()).toMatch(/spends the guarantee.*`afterPlan`/)
  expect((await fit(examples, { afterPlan: true })).provenance.examples).toBe(
    result.examples.heldBack,
  )

  const others = simulatedExamples(240, 2)
  const changed = examples.map((each, index) =>
    isForPlanning(each) ? each : { ...each, claims: others[index].claims },
  )
  expect(await plan(changed, settings)).toEqual(result)
})

it('spends none of a small set', async () => {
  const result = await plan(simulatedExamples(15, 1))
  expect(result.examples).toMatchObject({ planning: 0, heldBack: 15 })
  expect(named(result, 'split').obstacle).toBeUndefined()
  expect(named(result, 'rcps').obstacle).toMatch(/needs 22/)
})

it('recommends meaning, with its cost, only to those who would have grounding alone', async () => {
  const advise = async (scorers) => (await plan(undefined, { scorers })).notes.join()
  for (const scorers of [undefined, 'grounding']) {
    expect(await advise(scorers)).toMatch(/scorers: "grounding,meaning".*380 MB/)
  }
  expect(await advise('grounding,meaning')).not.toContain('recommend')
})

it('recommends one next step', async () => {
  expect((await plan()).recommendation).toContain('Label 60 answers')
  expect((await plan(undefined, { alpha: 0.01 })).recommendation).toContain('Label 199 answers')
  expect((await plan(scoredExamples(30))).recommendation).toContain('Fit with these options')
  const hopeless = scoredExamples(150).map((each) => ({
    ...each,
    claims: each.claims.map((claim) => ({ ...claim, label: !claim.label })),
  }))
  const { recommendation } = await plan(hopeless, { method: 'split', combine: 'mean', splits: 2 })
  expect(recommendation).toContain('Use a better scorer')
})
