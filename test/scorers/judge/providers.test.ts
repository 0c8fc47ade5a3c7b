import { expect, test } from 'vitest'
import { fit } from '../../../src/index.ts'
import { readRetryAfter, waitBeforeRetry } from '../../../src/scorers/judge/calls.ts'
import { harbourExamples, startJudge } from '../../support/judge-server.ts'
import { scoreWith } from './asking.ts'

const SCORES = [[0.9], [0.1]]
const DRAFT =
  '```json\n{"results": [{"id": 1, "probability": 0}, {"id": 2, "probability": 1}]}\n```'

test.each([
  ['with no opening tag', (json) => `Let me see.\n${DRAFT}\n</think>\n\n${json}`],
  ['in other tags, before a fence', (json) => `[THINK]${DRAFT}[/THINK]\`\`\`json\n${json}\n\`\`\``],
  [
    'in a content part',
    (text) => [
      { type: 'thinking', thinking: [{ type: 'text', text: DRAFT }] },
      { type: 'text', text },
    ],
  ],
])("a judge's verdict is read after reasoning %s", async (_, write) => {
  const { judge, calls } = await startJudge(({ results }) => ({
    content: write(JSON.stringify({ results })),
  }))
  expect(await scoreWith('self-evaluation', { judge })).toEqual(SCORES)
  expect(calls).toHaveLength(1)
})

test('a draft in reasoning that never ends is no verdict', async () => {
  const { judge } = await startJudge(() => ({ content: `<think>${DRAFT}` }))
  await expect(scoreWith('self-evaluation', { judge })).rejects.toThrow('it is not JSON')
})

test('an error that comes with the status 200 is tried again, unless its code says otherwise', async () => {
  const headers = { 'retry-after-ms': '1' }
  const { judge } = await startJudge(({ turn }) => (turn < 2 ? { error: {}, headers } : {}))
  expect(await scoreWith('self-evaluation', { judge })).toEqual(SCORES)
  const refusing = await startJudge(() => ({ error: { code: '401' } }))
  await expect(scoreWith('self-evaluation', { judge: refusing.judge })).rejects.toThrow(
    'CLAIMGATE_JUDGE_KEY',
  )
  expect(refusing.calls).toHaveLength(1)
})

test('retry-after-ms counts before Retry-After', async () => {
  const headers = { 'retry-after-ms': '20', 'retry-after': '3600' }
  expect(waitBeforeRetry(readRetryAfter(new Headers(headers)), 0)).toBe(20)
  const { judge } = await startJudge(({ turn }) => (turn === 0 ? { status: 429, headers } : {}))
  expect(await scoreWith('self-evaluation', { judge })).toEqual(SCORES)
})

test.each([
  ['is set', { maxCompletionTokens: 500 }, 0],
  ['is asked for by the provider', { maxTokens: 500 }, 1],
])('max_completion_tokens is sent when it %s', async (_, bound, refusals) => {
  const error = { message: 'This model takes max_completion_tokens, and not max_tokens.' }
  const server = await startJudge(({ body }) =>
    'max_tokens' in body ? { status: 400, error } : {},
  )
  const judge = { ...server.judge, ...bound }
  for (const _ of [1, 2]) expect(await scoreWith('self-evaluation', { judge })).toEqual(SCORES)
  expect(server.calls.slice(refusals).map(({ body }) => body.max_completion_tokens)).toEqual([
    500, 500,
  ])
})

test('a 403 is put down to the setting that brings it, or else to the key', async () => {
  const fitWith = async (script) =>
    fit(harbourExamples(20), {
      scorers: 'token-probability',
      judge: (await startJudge(script)).judge,
    })
  await expect(fitWith(({ body }) => (body.logprobs ? { status: 403 } : {}))).rejects.toThrow(
    'refuses the setting logprobs',
  )
  await expect(fitWith(() => ({ status: 403 }))).rejects.toThrow('CLAIMGATE_JUDGE_KEY')
})

test.each([false, true])(
  'a second attempt has a schema that fixes the ids, unless refused: %s',
  async (refuses) => {
    const listOf = ({ body }) => body.response_format.json_schema.schema.properties.results
    const { judge, calls } = await startJudge((call) => {
      if (call.turn === 0) return { results: [{ id: 7, probability: 80 }] }
      return refuses && listOf(call).prefixItems ? { status: 400 } : {}
    })
    expect(await scoreWith('self-evaluation', { judge })).toEqual(SCORES)
    expect(calls).toHaveLength(refuses ? 3 : 2)
    const probability = { enum: expect.arrayContaining([0, 0.85, 1]) }
    expect(listOf(calls[1]).prefixItems).toMatchObject(
      [1, 2].map((id) => ({ properties: { id: { const: id }, probability } })),
    )
  },
)
