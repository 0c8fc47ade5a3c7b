import { describe, expect, it } from 'vitest'
import { createGate, evaluate, fit } from '../../../src/library.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { mean, sum } from '../../../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { simulatedExamples } from '../../support/simulate.ts'
import { calibrate, drawAnswers, simulate } from './world.ts'

const twoGroups = (random) =>
  random() < 0.3 ? { group: 'hard', errorRate: 0.9 } : { group: 'easy', errorRate: 0.15 }

/** Under a reweighting of the answers, of which a group's indicator is one. */
const coverage = (results, weight) =>
  sum(results.map((each) => weight(each.answer) * each.coverage)) /
  sum(results.map(({ answer }) => Number(weight(answer))))
const isHard = ({ group }) => group === 'hard'
const isEasy = ({ group }) => group === 'easy'

describe('against a known truth', () => {
  it('covers each group at its level from 60 examples, where split conformal does not', () => {
    const results = simulate(twoGroups, { groups: 'group' }, 60, 300)
    expect(Math.abs(coverage(results, isHard) - 0.9)).toBeLessThan(0.012)
    expect(Math.abs(coverage(results, isEasy) - 0.9)).toBeLessThan(0.012)
    expect(coverage(simulate(twoGroups, {}, 60, 50), isHard)).toBeLessThan(0.82)
  })

  it('covers overlapping groups', () => {
    const world = (random) => {
      const group = ['law', 'health'].filter(() => random() < 0.5)
      const model = random() < 0.5 ? 'small' : 'large'
      return { group, model, errorRate: 0.15 + 0.2 * group.length + (model === 'small' ? 0.4 : 0) }
    }
    const results = simulate(world, { groups: 'group,model' }, 120, 150)
    for (const name of ['law', 'health', 'small', 'large']) {
      const found = coverage(results, ({ group, model }) => [...group, model].includes(name))
      expect(Math.abs(found - 0.9)).toBeLessThan(0.012)
    }
  })

  it('covers traffic that leans either way along a feature', () => {
    const world = (random) => {
      const rarity = random()
      return { features: { rarity }, errorRate: 0.1 + 0.9 * rarity }
    }
    const results = simulate(world, { features: 'rarity,rarity^2' }, 120, 150)
    for (const weight of [(x) => x ** 2, (x) => (1 - x) ** 2]) {
      const found = coverage(results, ({ features }) => weight(features.rarity))
      expect(Math.abs(found - 0.9)).toBeLessThan(0.015)
    }
  })

  it('covers a pool of small groups on average, and says that this is all', () => {
    const world = (random) =>
      random() < 0.5
        ? { group: 'easy', errorRate: 0.15 }
        : { group: `rare ${Math.floor(30 * random())}`, errorRate: 0.9 }
    const results = simulate(world, { groups: 'group', smallGroups: 'pool' }, 80, 150)
    expect(Math.abs(coverage(results, (answer) => !isEasy(answer)) - 0.9)).toBeLessThan(0.012)
    expect(results.find(({ answer }) => !isEasy(answer)).ruling).toMatchObject({
      terms: { scope: 'marginal' },
      assumption: expect.stringContaining('may not hold for this one alone'),
    })
  })
})

it('is split conformal within each group when it is not randomised', () => {
  const answers = drawAnswers(300, twoGroups, seededRandom(1))
  const { decide } = calibrate(answers, { groups: 'group', nonRandomised: true })
  const randomised = calibrate(answers, { groups: 'group' })
  for (const isMember of [isHard, isEasy]) {
    const members = answers.filter(isMember)
    const { threshold } = calibrate(members, { method: 'split' }).decide(members[0])
    for (const answer of members) expect(decide(answer).threshold).toBe(threshold)
    const drawn = members.map((answer) => randomised.decide(answer).threshold)
    expect(Math.max(...drawn)).toBe(threshold)
    expect(Math.min(...drawn)).toBeLessThan(threshold)
  }
})

it('withholds an answer far beyond the features, whatever its draw', () => {
  const world = (random) => ({ features: { views: random() }, errorRate: 0.5 })
  const answers = drawAnswers(100, world, seededRandom(2))
  const { decide } = calibrate(answers, { features: 'views' })
  for (const draw of [0.01, 0.5, 0.99]) {
    expect(decide({ ...answers[0], draw, features: { views: 1e6 } })).toMatchObject({
      threshold: Infinity,
      reason: expect.stringContaining('too few examples like this answer'),
    })
  }
})

describe('from examples to verdicts', () => {
  const examples = [
    ...simulatedExamples(150, 1, { errorRate: 0.9, fields: { group: 'hard' } }),
    ...simulatedExamples(150, 2, { errorRate: 0.01, fields: { group: 'clean' } }),
  ]
  const settings = { method: 'conditional', combine: 'mean' }

  it('goes by `group` unless told otherwise, stores no text, and replays', async () => {
    const calibration = await fit(examples, settings)
    const stored = JSON.stringify(calibration)
    expect(stored).not.toMatch(/Question|Claim \d/)
    const gates = [calibration, JSON.parse(stored)].map((each) => createGate({ calibration: each }))
    const verdict = await gates[0].filter(examples[0])
    expect(await gates[1].filter(examples[0])).toEqual(verdict)
    expect(verdict.guarantee).toMatchObject({ method: 'conditional', level: 0.9, scope: 'group' })
    expect(verdict.guarantee.statement).toMatch(/90%, no false claim.*within each group by "group"/)
  })

  it('keeps all of a group that is clean enough, and withholds one never seen', async () => {
    const gate = createGate({ calibration: await fit(examples, settings) })
    const claims = [{ text: 'Doubtful.', scores: { s: 0 } }]
    expect(await gate.filter({ claims, group: 'clean' })).toMatchObject({ kept: 1 })
    expect(await gate.filter({ claims, group: 'hard' })).toMatchObject({ kept: 0 })
    expect(await gate.filter({ ...examples[0], group: 'new' })).toMatchObject({
      status: 'withheld',
      threshold: 'inf',
      reason: expect.stringContaining('Label more'),
    })
  })

  it('holds a monotone loss of your own within its tolerance', async () => {
    const harm = (kept) => sum(kept.map(({ label, text }) => (label ? 0 : Number(text.at(-2)))))
    const customLoss = { name: 'the harm', tolerance: 2, of: harm }
    const hard = { errorRate: 0.9, fields: { group: 'hard' } }
    const calibration = await fit([...examples, ...simulatedExamples(1000, 3, hard)], {
      ...settings,
      customLoss,
    })
    expect(calibration.guarantee.statement).toContain('the harm is at most 2')
    const gate = createGate({ calibration })
    const successes = simulatedExamples(1000, 4, hard).map(async (example) => {
      const { claims } = await gate.filter(example)
      return Number(harm(example.claims.filter((_, at) => claims[at].kept)) <= 2)
    })
    expect(Math.abs(mean(await Promise.all(successes)) - 0.9)).toBeLessThan(0.03)
  })
})

it.skipIf(!hasPublicSets)('covers every group of a real set with tied scores', async () => {
  const settings = { groups: 'group', combine: 'mean', splits: 10 }
  const groups = Object.values((await evaluate(publicSet('crag_selfscore'), settings)).groups)
  expect(groups).toHaveLength(4)
  for (const group of groups) expect(Math.abs(group.coverage - 0.9)).toBeLessThan(0.03)
})
