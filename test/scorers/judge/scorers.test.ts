import { describe, expect, test } from 'vitest'
import { noUsage } from '../../../src/core/scorer.ts'
import { cachePrefix } from '../../../src/scorers/cache.ts'
import { createEmbedder } from '../../../src/scorers/judge/embed.ts'
import { startJudge, tokenOf } from '../../support/judge-server.ts'
import { ANSWER, memoryCache, scoreWith, TEXTS } from './asking.ts'

const near = (rows: number[][]) => rows.map((row) => row.map((value) => expect.closeTo(value, 9)))

describe('entailment', () => {
  test('ranks support over absence over contradiction', async () => {
    const results = [
      { id: 1, verdict: 'supported', confidence: 0.2 },
      { id: 2, verdict: 'absent', confidence: 0.2 },
      { id: 3, verdict: 'contradicted', confidence: 1 },
    ]
    const { judge } = await startJudge(() => ({ results }))
    const scores = await scoreWith('entailment', { judge }, { texts: ['a', 'b', 'c'] })
    expect(scores).toEqual(
      near([
        [0.6, 0],
        [0.4, 0],
        [0, 1],
      ]),
    )
  })

  test('fails on a verdict it does not know, and with nothing to check against', async () => {
    const results = [1, 2].map((id) => ({ id, verdict: 'not supported', confidence: 1 }))
    const { judge } = await startJudge(() => ({ results }))
    await expect(scoreWith('entailment', { judge })).rejects.toThrow('results.0.verdict')
    const blank = { prompt: '', context: ' ' }
    await expect(scoreWith('entailment', { judge }, blank)).rejects.toThrow('no prompt or context')
  })
})

describe('token-probability', () => {
  test('is the probability of T, whichever letter was written and in whatever order', async () => {
    const { judge } = await startJudge(({ results }) => ({ results: results.toReversed() }))
    const scores = await scoreWith('token-probability', { judge })
    expect(scores).toEqual(
      near([
        [0.9, Math.log(9)],
        [0.2, Math.log(0.25)],
      ]),
    )
  })

  test('finds a letter that shares a token with its quote, and adds up its spellings', async () => {
    const logprobs = [
      tokenOf('{"results":[{"id":1,"verdict":'),
      tokenOf('"F', { '"F': 0.6, '"T': 0.25, '"T"': 0.05, T: 0.1 }),
      tokenOf('"}]}'),
    ]
    const { judge } = await startJudge(() => ({ logprobs }))
    const [[score]] = await scoreWith('token-probability', { judge }, { texts: ['Unsaid.'] })
    expect(score).toBeCloseTo(0.3, 9)
  })

  test.each([
    [null, 'sent no logprobs'],
    [[tokenOf('{"verdict":"T"},{"verdict":"T"}')], 'do not match its text'],
  ])('fails on the logprobs %j', async (logprobs, message) => {
    const { judge } = await startJudge(() => ({ logprobs }))
    await expect(scoreWith('token-probability', { judge })).rejects.toThrow(message)
  })
})

describe('frequency', () => {
  test('counts the samples that agree, less those that disagree', async () => {
    const disagreeing = [1, 2].map((id) => ({ id, stance: 'disagrees' }))
    const { judge, calls } = await startJudge(({ data }) =>
      data.other === 'No.' ? { results: disagreeing } : {},
    )
    const samples = [TEXTS[0], TEXTS[0], TEXTS.join(' '), 'No.', 'Unrelated.', 'One too many.']
    const scores = await scoreWith('frequency', { judge }, { samples })
    expect(scores).toEqual(
      near([
        [0.4, 0.2],
        [0, 0.2],
      ]),
    )
    expect(calls).toHaveLength(5)
  })

  test('puts the request to the sample model, at its own temperature', async () => {
    const { judge, callsOf } = await startJudge()
    const resources = { judge: { ...judge, sampleModel: 'writer', samples: 3 } }
    expect(await scoreWith('frequency', resources)).toEqual([
      [1, 0],
      [0, 0],
    ])
    const messages = [
      { role: 'system', content: 'It opened in spring. Ferries call daily.' },
      { role: 'user', content: 'Describe the harbour.' },
    ]
    expect(callsOf('sample').map(({ body }) => body)).toEqual(
      Array(3).fill({ model: 'writer', messages }),
    )
  })

  test('fails with fewer samples than were calibrated', async () => {
    const { judge } = await startJudge()
    const scoring = scoreWith('frequency', { judge }, { samples: ['a', 'b'] })
    await expect(scoring).rejects.toThrow('needs 5 other answers, and has 2')
  })
})

test('embeddings come back in the order of their texts, in pieces', async () => {
  const { judge, calls } = await startJudge()
  expect(() => createEmbedder({ judge })).toThrow('CLAIMGATE_JUDGE_EMBEDDING_MODEL')
  const embedder = createEmbedder({ judge: { ...judge, embeddingModel: 'e', pieceSize: 2 } })
  const vectors = await embedder.embed(['abc', '', 'ab'], { usage: noUsage() }, ANSWER)
  expect(vectors.map(([length]) => length)).toEqual([3, 1, 2])
  expect(calls).toHaveLength(2)
})

test('an embedding is cached only under the prefix that is deleted with its example', async () => {
  const { judge } = await startJudge()
  const cache = memoryCache()
  const embedder = createEmbedder({ judge: { ...judge, embeddingModel: 'e' }, cache })
  await embedder.embed(['of no example'], { usage: noUsage() })
  await embedder.embed([ANSWER.prompt], { usage: noUsage() }, ANSWER)
  expect([...cache.entries.keys()]).toEqual([expect.stringMatching(`^${cachePrefix(ANSWER)}`)])
})
