import { describe, expect, it } from 'vitest'
import { readThreshold } from '../../src/core/threshold.ts'
import { mergeSites } from '../../src/fitting/federation/merge.ts'
import { fit } from '../../src/index.ts'
import { exportSite, planFederation } from '../../src/library.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'
import { simulatedExamples } from '../support/simulate.ts'

const answerWith = (at, claims) => ({ prompt: `Question ${at}`, claims })

describe('where the model often says that it does not know', () => {
  /** A fact with the score s is false with the chance 1 − s, so those above t fail at (1 − t) / 2. */
  function draw(seed) {
    const random = seededRandom(seed, 'refusals')
    return Array.from({ length: 600 }, (_, at) => {
      const s = random()
      return random() < 0.5
        ? answerWith(at, [{ text: 'I do not know.', label: true, scores: { s } }])
        : answerWith(at, [{ text: 'The pier is long.', label: random() < s, scores: { s } }])
    })
  }

  it('a guarantee among those shown holds of the answers that state something', async () => {
    const risks = []
    for (let seed = 0; seed < 5; seed++) {
      const { rule } = await fit(draw(seed), { among: 'shown', alpha: 0.3, combine: 'mean', seed })
      risks.push((1 - Math.max(0, readThreshold(rule.threshold))) / 2)
    }
    expect(mean(risks)).toBeLessThan(0.3)
    expect(mean(risks)).toBeGreaterThan(0.15)
  })

  it('any other says that they count, and how many they were', async () => {
    const { guarantee } = await fit(draw(0), { combine: 'mean' })
    expect(guarantee.statement).toMatch(/"I do not know", count too\. They were [45]\d%/)
    const usual = await fit(simulatedExamples(30, 0), { combine: 'mean' })
    expect(usual.guarantee.statement).not.toContain('assert nothing')
  })
})

describe('a heading that the review did not tick', () => {
  const TRUSTED = 'with no label were taken to be true'
  const draw = (label) =>
    Array.from({ length: 20 }, (_, at) => ({
      prompt: `Question ${at}`,
      context: 'The pier is long.',
      response: '## Rooftop pool\n\nThe pier is long.',
      claims: [
        { text: 'Rooftop pool', span: [3, 15], label },
        { text: 'The pier is long.', span: [17, 34], label: true },
      ],
    }))

  it.each([undefined, true])('is named in the statement if its label is %s', async (label) => {
    const { guarantee } = await fit(draw(label), { combine: 'mean' })
    expect(guarantee.statement.includes(TRUSTED)).toBe(label === undefined)
    const plan = planFederation({ sites: { north: 20 } })
    const { summary } = await exportSite(draw(label), { plan, site: 'north' })
    expect(mergeSites(plan, [summary]).guarantee.statement.includes(TRUSTED)).toBe(!label)
  })
})

it("says that a plan's learned score must come from other examples", async () => {
  const examples = simulatedExamples(200, 1)
  const calibration = await fit(examples.slice(1), { combine: 'logistic' })
  const plan = planFederation({ sites: { north: 20 }, calibration })
  const { summary } = await exportSite(examples, { plan, site: 'north' })
  expect(mergeSites(plan, [summary]).guarantee.statement).toContain('learned from other examples')
})
