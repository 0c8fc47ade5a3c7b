import { describe, expect, it } from 'vitest'
import { readThreshold } from '../../../src/core/threshold.ts'
import { readAllExamples } from '../../../src/formats/examples.ts'
import { createGate, fit } from '../../../src/library.ts'
import { simulatedExamples } from '../../support/simulate.ts'
import { estimate, shareOf } from '../../support/trials.ts'

/** An answer of a hard topic has all its scores raised, so that it needs a higher threshold. */
function byTopic(count, seed) {
  return simulatedExamples(count, seed, { errorRate: 0.8 }).map((example, at) => ({
    ...example,
    features: { hard: at % 2 },
    claims: example.claims.map((claim) => ({ ...claim, scores: { s: claim.scores.s + (at % 2) } })),
  }))
}

describe.each(['ridge', 'lasso'] as const)('full, by %s', (regression) => {
  it('holds its level from 19 labels, and uses them all', async () => {
    const coverages = []
    for (let seed = 0; seed < 150; seed++) {
      const calibration = await fit(simulatedExamples(19, seed), { regression, seed })
      expect(calibration).toMatchObject({ method: 'full', provenance: { training: 0, units: 19 } })
      const gate = createGate({ calibration: JSON.parse(JSON.stringify(calibration)) })
      const tests = simulatedExamples(10, 1000 + seed)
      const verdicts = await Promise.all(tests.map((example) => gate.filter(example)))
      const isClean = ({ claims }, at) =>
        claims.every((c, k) => !c.kept || tests[at].claims[k].label)
      coverages.push(shareOf(verdicts, isClean))
    }
    const { value, margin } = estimate(coverages)
    expect(Math.abs(value - 0.9)).toBeLessThan(margin)
  })

  it('follows a feature, and withholds an answer that lacks it', async () => {
    const options = { regression, features: 'hard', combine: 'mean' } as const
    const gate = createGate({ calibration: await fit(byTopic(80, 1), options) })
    const [easy, hard] = byTopic(2, 2)
    const thresholdOf = async (answer) => readThreshold((await gate.filter(answer)).threshold)
    expect((await thresholdOf(hard)) - (await thresholdOf(easy))).toBeGreaterThan(0.4)
    const wild = { ...easy, features: { hard: -1e9 } }
    expect(await thresholdOf(wild)).toBeGreaterThanOrEqual(await thresholdOf(easy))
    expect(await gate.filter({ ...easy, features: {} })).toMatchObject({
      status: 'withheld',
      reason: expect.stringContaining('"hard"'),
    })
  })

  it('removes nothing when no example has a false claim', async () => {
    const calibration = await fit(simulatedExamples(30, 1, { errorRate: 0 }), { regression })
    const gate = createGate({ calibration })
    for (const answer of simulatedExamples(30, 2))
      expect((await gate.filter(answer)).removed).toBe(0)
  })
})

it('gives a stream the threshold of the whole, though later claims lower a greeting', async () => {
  const examples = await readAllExamples('examples/synthetic.jsonl')
  const calibration = await fit(examples.slice(0, 40), { method: 'full', streaming: true })
  const gate = createGate({ calibration })
  const { prompt, context } = examples[50]
  const answer = { prompt, context, response: 'Great question! Pigs fly to Oslo. Cows sing.' }
  const stream = gate.open(answer)
  for (const piece of answer.response.split(/(?= )/)) await stream.push(piece)
  expect((await stream.finish(answer.response)).verdict).toEqual(await gate.filter(answer))
})

it('says how many examples it needs, and which features cannot stream', async () => {
  await expect(fit(simulatedExamples(8, 1), { method: 'full' })).rejects.toThrow(/at least 9/)
  const late = { method: 'full', streaming: true, features: 'claimCount' }
  await expect(fit(simulatedExamples(30, 1), late)).rejects.toThrow(
    /only when the answer is complete/,
  )
})
