import { describe, expect, it } from 'vitest'
import { evaluate } from '../../../src/index.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { simulatedExamples } from '../../support/simulate.ts'

const examples = [
  ...simulatedExamples(200, 1, { errorRate: 0.1, fields: { group: 'clean' } }),
  ...simulatedExamples(200, 2, { errorRate: 0.9, fields: { group: 'noisy' } }),
]

it('shows methods side by side, by group and by alpha', async () => {
  const settings = {
    method: 'split,conditional',
    groups: 'group',
    combine: 'mean',
    alphas: [0.001, 0.3],
  }
  const { methods, curve, coverage, coverageInterval } = await evaluate(examples, {
    ...settings,
    splits: 30,
  })
  const [split, conditional] = methods
  expect(coverageInterval[0]).toBeLessThan(0.9)
  expect(coverageInterval[1]).toBeGreaterThan(0.9)
  expect(coverage).toBe(split.coverage)
  expect(split.groups.noisy.coverage).toBeLessThan(0.85)
  expect(conditional.groups.noisy.coverage).toBeGreaterThan(0.88)
  const own = curve.filter(({ method }) => method === 'split')
  expect(own.map(({ alpha }) => alpha)).toEqual([0.1, 0.3])
  expect(own[1].retention).toBeGreaterThan(own[0].retention + 0.1)
})

it('never tests on an answer whose prompt it has calibrated on', async () => {
  // With copies on both sides, the top score would always be covered.
  const copies = simulatedExamples(12, 3, { claims: 12, errorRate: 0.9 }).flatMap((example) =>
    Array.from({ length: 10 }, (_, copy) => ({ ...example, id: `${example.id}-${copy}` })),
  )
  const { coverage } = await evaluate(copies, { alpha: 0.02, combine: 'mean', splits: 100 })
  expect(coverage).toBeLessThan(0.94)
})

it("can hide people's labels, to show what a judge would add", async () => {
  const paired = simulatedExamples(300, 4, { judge: { misses: 0, falseAlarms: 0 } })
  const settings = { method: 'split,spi', people: 15, splits: 30 }
  const [alone, helped] = (await evaluate(paired, settings)).methods
  expect(helped.level).toBe(13 / 16)
  expect(helped.retention).toBeGreaterThan(alone.retention)
})

it('says how many examples an evaluation needs', async () => {
  await expect(evaluate(examples.slice(0, 10))).rejects.toThrow(/about 12 in all/)
})

describe.skipIf(!hasPublicSets)('on ragtruth', () => {
  it('covers 90% with grounding alone, and keeps over half', async () => {
    const { coverage, retention } = await evaluate(publicSet('ragtruth'), {
      scorers: 'grounding',
      combine: 'mean',
    })
    expect(Math.abs(coverage - 0.9)).toBeLessThan(0.015)
    expect(retention).toBeGreaterThan(0.53)
  })
})
