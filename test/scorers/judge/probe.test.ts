import { expect, test } from 'vitest'
import { InputError, UnavailableError } from '../../../src/errors.ts'
import { fit } from '../../../src/index.ts'
import { harbourExamples, startJudge } from '../../support/judge-server.ts'

const examples = harbourExamples(20)
const scorers = 'token-probability'

test.each(['logprobs', 'max_tokens', 'temperature', 'response_format'])(
  'a provider that refuses %s without saying so is found out before any scoring',
  async (setting) => {
    const server = await startJudge(({ body }) => (setting in body ? { status: 400 } : undefined))
    const judge = { ...server.judge, maxTokens: 500 }
    const error = await fit(examples, { scorers, judge }).catch((thrown) => thrown)
    expect(error).toBeInstanceOf(InputError)
    expect(error.message.match(/refuses the setting \w+/g)).toEqual([
      `refuses the setting ${setting}`,
    ])
    expect(server.callsOf('probe')).toEqual(server.calls)
  },
)

test('the remedy for a refused temperature works', async () => {
  const { judge } = await startJudge(({ body }) => ('temperature' in body ? { status: 400 } : {}))
  const calibration = await fit(examples, { scorers, judge: { ...judge, temperature: null } })
  expect(calibration.scorers[0].temperature).toBe('none')
})

test('logprobs that are accepted but never sent matter only to token-probability', async () => {
  const { judge } = await startJudge(() => ({ logprobs: null }))
  await expect(fit(examples, { scorers, judge })).rejects.toThrow('ignores the setting logprobs')
  await expect(fit(examples, { scorers: 'entailment', judge })).resolves.toBeDefined()
})

test("a refusal of everything is shown in the provider's words", async () => {
  const { judge } = await startJudge(() => ({ status: 400, error: { message: 'No such model' } }))
  await expect(fit(examples, { scorers, judge })).rejects.toThrow(/It said: .*No such model/)
})

test('a judge that is not running is unavailable, and matters only if it is used', async () => {
  const server = await startJudge()
  server.close()
  const judge = { ...server.judge, retries: 0 }
  await expect(fit(examples, { scorers, judge })).rejects.toThrow(UnavailableError)
  await expect(fit(examples, { scorers: 'position', judge })).resolves.toBeDefined()
})

test('without a judge or its name, the error says what to set', async () => {
  await expect(fit(examples, { scorers })).rejects.toThrow('Set CLAIMGATE_JUDGE_URL')
  const judge = { url: (await startJudge()).url }
  await expect(fit(examples, { scorers, judge })).rejects.toThrow('Set CLAIMGATE_JUDGE_MODEL')
})
