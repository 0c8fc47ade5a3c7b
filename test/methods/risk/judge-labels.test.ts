import { describe, expect, it } from 'vitest'
import { fit } from '../../../src/index.ts'
import { mean } from '../../../src/stats/summary.ts'
import {
  falseAndKept,
  judgedOnly,
  simulatedExamples,
  trueCoverage,
} from '../../support/simulate.ts'
import { estimate, fitMany, shareOf } from '../../support/trials.ts'

const world = { claims: 4, errorRate: 0.9 }
const judges = {
  accurate: { misses: 0.02, falseAlarms: 0.002 },
  lenient: { misses: 0.9, falseAlarms: 0 },
  strict: { misses: 0, falseAlarms: 0.3 },
}
const coverageOf = ({ threshold }) => trueCoverage(threshold, world)

const sets = new Map()
function setOf(people, judged, judge) {
  return (seed) => {
    const key = `${people} ${judged} ${judge} ${seed}`
    if (!sets.has(key)) {
      const all = simulatedExamples(people + judged, seed, { ...world, judge: judges[judge] })
      sets.set(key, [...all.slice(0, people), ...judgedOnly(all.slice(people))])
    }
    return sets.get(key)
  }
}

describe.each([
  [{ method: 'spi' }, 13 / 16],
  [{ method: 'spi', subsets: 4, align: true }, 13 / 16],
  [{ method: 'gespi', epsilon: 0.1 }, 0.8],
  [{ method: 'gespi', epsilon: 0.1, oneSided: true }, 0.8],
])('%j with 15 labels from people', (options, level) => {
  it.each([
    ['accurate', 0.85, 0.93],
    ['lenient', level, 0.85],
    ['strict', 0.9, 1],
  ])('keeps its stated level under a judge that is %s', async (judge, least, most) => {
    const fits = await fitMany(80, setOf(15, 120, judge), options)
    const { value, margin } = estimate(fits.map(coverageOf))
    // Aligning undoes the judge's bias, so only the stated level is expected of it.
    expect(value + margin).toBeGreaterThan(options.align ? level : least)
    expect(value - margin).toBeLessThan(options.align ? 15 / 16 : most)
    expect(fits[0].guarantee.level).toBeCloseTo(level, 12)
    expect(fits[0].guarantee.slack).toBeCloseTo(0.9 - level, 9)
  })
})

it('would fall far short if the lenient judge were simply believed', async () => {
  const fits = await fitMany(20, setOf(15, 120, 'lenient'), { labels: 'judge' })
  expect(mean(fits.map(coverageOf))).toBeLessThan(0.6)
  expect(fits[0].guarantee.labelledBy).toBe('model')
})

it('gespi bounds a graded loss by alpha + epsilon, on average or with confidence', async () => {
  const options = { loss: 'false-share', alpha: 0.1, epsilon: 0.05 }
  const risksOf = async (more) =>
    (await fitMany(40, setOf(80, 240, 'lenient'), { ...options, ...more })).map(({ threshold }) =>
      falseAndKept(threshold, world),
    )
  const { value, margin } = estimate(await risksOf({}))
  expect(value - margin).toBeLessThan(0.15)
  expect(value).toBeGreaterThan(0.12)
  expect(shareOf(await risksOf({ delta: 0.1 }), (risk) => risk > 0.15)).toBeLessThanOrEqual(0.1)
})

describe.each([
  [{}, (threshold) => 1 - trueCoverage(threshold, world)],
  [{ bound: 'wsr', judgeWeight: 1 }, (threshold) => 1 - trueCoverage(threshold, world)],
  [{ loss: 'false-share' }, (threshold) => falseAndKept(threshold, world)],
])('ppi with %j', (options, riskOf) => {
  it.each(Object.keys(judges))(
    'holds with 90% confidence under a judge that is %s',
    async (judge) => {
      const fits = await fitMany(40, setOf(80, 240, judge), {
        method: 'ppi',
        alpha: 0.25,
        ...options,
      })
      const risks = fits.map(({ threshold }) => riskOf(threshold))
      expect(shareOf(risks, (risk) => risk > 0.25)).toBeLessThanOrEqual(0.1)
      expect(mean(risks)).toBeGreaterThan(judge === 'accurate' ? 0.1 : 0.01)
    },
  )
})

it('borrows from another set, and chooses beta and epsilon itself', async () => {
  const [own, borrowed] = [simulatedExamples(15, 1, world), simulatedExamples(1000, 2, world)]
  const floored = await fit(own, { borrowed, floor: 0.85 })
  expect(floored.guarantee).toMatchObject({ method: 'spi', level: 14 / 16, labelledBy: 'people' })
  expect(floored.notes).toContain('The floor asked for takes beta 0.43.')
  const { guarantee } = await fit(own, { borrowed, method: 'gespi' })
  expect(guarantee.level).toBeCloseTo(12 / 16, 12)
  expect(guarantee.statement).toMatch(/^With probability 75%.*near 90%/)
})
