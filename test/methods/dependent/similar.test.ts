import { describe, expect, it } from 'vitest'
import { catalog, fitOptionsSchema } from '../../../src/catalog.ts'
import { findMethod } from '../../../src/core/catalog.ts'
import { atMostFalse } from '../../../src/core/loss.ts'
import { readThreshold } from '../../../src/core/threshold.ts'
import { createGate, FingerprintError, fit, parseCalibration } from '../../../src/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'
import { errorRateOf, probe, simulatedTopics } from '../../support/dependent.ts'
import { harbourExamples, startJudge } from '../../support/judge-server.ts'
import { trueCoverage } from '../../support/simulate.ts'
import { estimate } from '../../support/trials.ts'
import { answerWith } from '../design/answers.ts'

const BY_TOPIC = { features: 'topic', combine: 'mean' } as const
const TOPICS = Array.from({ length: 40 }, (_, index) => (index + 0.5) / 40)

async function coverages(calibration) {
  const gate = createGate({ calibration })
  const verdicts = await Promise.all(
    TOPICS.map((topic) => gate.filter(probe({ features: { topic } }))),
  )
  const each = verdicts.map(({ threshold }, at) =>
    trueCoverage(readThreshold(threshold), { errorRate: errorRateOf(TOPICS[at]) }),
  )
  return { overall: mean(each), hard: mean(each.slice(30)) }
}

describe.each(['local', 'attention'])('%s', (method) => {
  it('keeps the promise, and covers the hard topics better than one threshold', async () => {
    const [own, plain] = [[], []]
    for (let seed = 0; seed < 10; seed++) {
      const examples = simulatedTopics(400, seed)
      own.push(await coverages(await fit(examples, { ...BY_TOPIC, method, seed })))
      plain.push(await coverages(await fit(examples, { combine: 'mean', seed })))
    }
    const { value, margin } = estimate(own.map(({ overall }) => overall))
    expect(value + margin).toBeGreaterThan(0.9)
    expect(value).toBeLessThan(0.94)
    expect(mean(own.map(({ hard }) => hard))).toBeGreaterThan(
      mean(plain.map(({ hard }) => hard)) + 0.1,
    )
  })

  it('covers 90% from nine calibrating answers, where a rank one lower would cover 80%', () => {
    const own = findMethod(catalog, method)
    const options = fitOptionsSchema.parse({ ...BY_TOPIC, method })
    const draw = (count, seed) =>
      simulatedTopics(count, seed).map(({ claims, features }) =>
        answerWith(
          { claims, features },
          claims.map(({ scores }) => scores.s),
        ),
      )
    const coverages = Array.from({ length: 80 }, (_, seed) => {
      const sets = {
        training: draw(40, 2 * seed),
        answers: draw(9, 2 * seed + 1),
        judged: [],
        borrowed: [],
      }
      const task = { ...sets, options, criterion: atMostFalse(0), random: seededRandom(seed) }
      const rule = own.load(own.fit(task).rule)
      const coverageAt = (topic) =>
        trueCoverage(rule(answerWith({ features: { topic } })).threshold, {
          errorRate: errorRateOf(topic),
        })
      return mean(TOPICS.map(coverageAt))
    })
    const { value, margin } = estimate(coverages)
    expect(margin).toBeLessThan(0.04)
    expect(Math.abs(value - 0.9)).toBeLessThan(margin)
  })

  it('falls back far from any neighbour, to no less than the global threshold', async () => {
    const calibration = await fit(simulatedTopics(300, 1), { ...BY_TOPIC, method })
    const gate = createGate({ calibration: JSON.parse(JSON.stringify(calibration)) })
    const at = async (features) => (await gate.filter(probe({ features }))).threshold
    const far = await at({ topic: 9 })
    expect([await at({ topic: -9 }), await at({})]).toEqual([far, far])
    expect(far).toBeGreaterThanOrEqual(calibration.rule.global)
    expect(await at({ topic: 0.3 })).toBeLessThan(far)
  })
})

it('follows the words of the request, and stores none of them', async () => {
  const prompts = ['Which ferry sails tonight?', 'What dosage of warfarin is safe?']
  const examples = simulatedTopics(300, 1).map((each, at) => ({
    ...each,
    prompt: `${prompts[Number(each.features.topic > 0.75)]} ${at}`,
  }))
  const calibration = await fit(examples, { near: 'words', combine: 'mean' })
  const gate = createGate({ calibration })
  const [easy, hard] = await Promise.all(prompts.map((prompt) => gate.filter(probe({ prompt }))))
  expect(hard.threshold).toBeGreaterThan(easy.threshold + 0.2)
  expect(JSON.stringify(calibration)).not.toMatch(/ferry|warfarin|Claim \d/i)
})

it('embeds through the judge, whole or streamed, and holds its model in the fingerprint', async () => {
  let isDown = false
  const server = await startJudge(() => (isDown ? { status: 500 } : undefined))
  const judge = { ...server.judge, embeddingModel: 'embed-1', retries: 0 }
  const examples = harbourExamples(60)
  const options = { near: 'embeddings', combine: 'mean', streaming: true, judge } as const
  const calibration = await fit(examples, options)
  const gate = createGate({ calibration, judge })
  const { errors: _errors, ...answer } = examples[1]
  const verdict = await gate.filter(answer)
  expect(server.callsOf('embeddings')).toHaveLength(61)
  expect(verdict.guarantee).toEqual(calibration.guarantee)
  const stream = gate.open(answer)
  await stream.push(answer.response)
  const streamed = (await stream.finish(answer.response)).verdict
  expect([streamed.threshold, streamed.guarantee]).toEqual([verdict.threshold, verdict.guarantee])

  const other = { ...judge, embeddingModel: 'embed-2' }
  expect(() => createGate({ calibration, judge: other })).toThrow(/"embed-1" and is now "embed-2"/)
  const stripped = { ...calibration, embedder: undefined }
  expect(() => createGate({ calibration: stripped, judge })).toThrow(FingerprintError)

  isDown = true
  const { threshold, guarantee } = await gate.filter(answer)
  expect(threshold).toBeGreaterThanOrEqual(calibration.rule.global)
  expect(guarantee.statement).toMatch(/could not be embedded/)
  await expect(fit(examples, options)).rejects.toThrow(/^Example "h\d+": /)
})

it('refuses a store that does not match its space', async () => {
  const calibration = await fit(simulatedTopics(60, 1), { method: 'local' })
  calibration.rule.store.points[0].pop()
  expect(() => parseCalibration(calibration)).toThrow(/damaged/)
})

it.each([
  [{ method: 'local' }, 49, /at least 50/],
  [{ near: 'words', features: 'topic' }, 60, /does not use `features`/],
  [{ method: 'local', features: 'mood' }, 60, /No example has the feature "mood"/],
  [{ method: 'local', features: 'claimCount', streaming: true }, 60, /`streaming`/],
  [{ near: 'embeddings' }, 60, /CLAIMGATE_JUDGE/],
])('refuses %j', async (options, count, message) => {
  await expect(fit(simulatedTopics(count, 1), options)).rejects.toThrow(message)
})
