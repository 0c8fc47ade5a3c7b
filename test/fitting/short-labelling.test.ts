import { describe, expect, it } from 'vitest'
import { likelyCoverage, planQuestions } from '../../src/fitting/short-labelling.ts'
import { readAllExamples } from '../../src/formats/examples.ts'
import { evaluate, fit } from '../../src/library.ts'
import { conformalQuantile } from '../../src/stats/conformal.ts'
import { seededRandom, shuffled } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'
import { answerQuestions, labelBothWays, scoreWithTruth } from '../support/short-labelling.ts'

/** Scores are often tied, some answers have no claim, and a low score is likelier false. */
function simulate(random: () => number, size: number, falseRate: number) {
  return Array.from({ length: size }, () =>
    Array.from({ length: Math.floor(random() * 12) }, () => {
      const score = random() < 0.3 ? Math.round(random() * 5) / 5 : random()
      return { score, truth: random() > falseRate * (1.1 - score) }
    }),
  )
}

function thresholdOf(answers, labels: (boolean | undefined)[][], { alpha, maxFalse = 0, delta }) {
  const conformities = answers.flatMap((claims, at) => {
    const doubted = claims.filter((_, index) => labels[at][index] !== true)
    const scores = doubted.map(({ score }) => score).sort((a, b) => b - a)
    return claims.length > 0 ? (scores[maxFalse] ?? -Infinity) : []
  })
  return conformalQuantile(conformities, alpha, delta)
}

it.each([
  { alpha: 0.1 },
  { alpha: 0.3 },
  { alpha: 0.1, maxFalse: 1 },
  { alpha: 0.2, delta: 0.05 },
  { alpha: 0.01 },
])('gives the threshold of full labels on every draw, for %o', (aim) => {
  const random = seededRandom(1, JSON.stringify(aim))
  let [asked, all] = [0, 0]
  for (let draw = 0; draw < 60; draw++) {
    const answers = simulate(random, 20 + (draw % 3) * 20, [0, 0.05, 0.2, 0.9][draw % 4])
    const short = answerQuestions(answers, aim)
    const truths = answers.map((claims) => claims.map(({ truth }) => truth))
    expect(thresholdOf(answers, short.labels, aim)).toBe(thresholdOf(answers, truths, aim))
    asked += short.asked
    all += truths.flat().length
  }
  expect(asked).toBeLessThan(0.9 * all)
})

it('asks nothing that can no longer move the threshold', () => {
  const failed = [{ score: 0.8, label: false }, { score: 0.7 }]
  const others = Array.from({ length: 8 }, (_, index) => [{ score: 0.75 + index / 50 }])
  const { questions, left } = planQuestions([failed, ...others], { alpha: 0.1 })
  expect(left).toBe(5)
  expect(questions.length).toBeGreaterThan(0)
  for (const { answer } of questions) expect(others[answer - 1][0].score).toBeGreaterThan(0.8)
})

it('says where nine calibrations in ten fall', () => {
  const random = seededRandom(2, 'stray')
  const [low, high] = likelyCoverage(60, { alpha: 0.1 })
  // With uniform conformities, a threshold is its own coverage.
  const coverages = Array.from({ length: 4000 }, () =>
    conformalQuantile(Array.from({ length: 60 }, random), 0.1),
  )
  expect(mean(coverages.map((each) => Number(each < low)))).toBeCloseTo(0.05, 1.7)
  expect(mean(coverages.map((each) => Number(each > high)))).toBeCloseTo(0.05, 1.7)
})

describe('a fit on short labels', async () => {
  const synthetic = await readAllExamples('examples/synthetic.jsonl')
  const { short, full } = labelBothWays(await scoreWithTruth(synthetic.slice(0, 60)), {
    alpha: 0.1,
  })

  it('is the fit on full labels, and streams as the starter does', async () => {
    const [few, all] = [
      await fit(short, { scoreFrom: 'starter' }),
      await fit(full, { scoreFrom: 'starter' }),
    ]
    expect(short.flatMap(({ claims }) => claims).some(({ label }) => label === undefined)).toBe(
      true,
    )
    expect([few.rule, few.guarantee]).toEqual([all.rule, all.guarantee])
    expect(few).toMatchObject({ streaming: true, provenance: { training: 0, calibration: 60 } })
    expect(few.starter).toBeUndefined()
  })

  it('never trains a score, estimates retention or feeds another method', async () => {
    await expect(fit(short)).rejects.toThrow('labelled the short way')
    await expect(evaluate(short, { scoreFrom: 'starter' })).rejects.toThrow(
      'labelled the short way',
    )
    await expect(fit(short, { scoreFrom: 'starter', retain: 0.7 })).rejects.toThrow('the short way')
    const mixed = await fit([...short, ...synthetic.slice(60)])
    expect(mixed.provenance.examples).toBe(synthetic.length - 60)
    expect(mixed.notes.join()).toContain('Left out 60 examples labelled the short way')
  })

  it('refuses another score beside the one taken over, or one that learned from the same examples', async () => {
    await expect(fit(full, { scoreFrom: 'starter', scorers: 'position' })).rejects.toThrow(
      'scorers',
    )
    const learned = await fit(synthetic, { combine: 'logistic' })
    await expect(fit(synthetic, { scoreFrom: learned })).rejects.toThrow('these very examples')
    expect((await fit(full, { scoreFrom: learned })).guarantee.statement).toContain(
      'other examples',
    )
  })
})

describe.skipIf(!hasPublicSets)('on public sets', () => {
  it.each(['ragtruth', 'lfqa'])(
    '%s takes under 300 claims, for the same threshold',
    async (name) => {
      const scored = await scoreWithTruth(publicSet(name))
      const random = seededRandom(3, name)
      const asked = []
      for (let draw = 0; draw < 15; draw++) {
        const ways = labelBothWays(shuffled(scored, random).slice(0, 60), { alpha: 0.1 })
        const [short, full] = [
          await fit(ways.short, { scoreFrom: 'starter' }),
          await fit(ways.full, { scoreFrom: 'starter' }),
        ]
        expect(short.rule).toEqual(full.rule)
        asked.push(ways.asked)
      }
      expect(mean(asked)).toBeLessThanOrEqual(300)
    },
  )
})
