import { expect, test } from 'vitest'
import { resourcesFromVariables } from '../../src/scorers/environment.ts'

const upstream = { CLAIMGATE_UPSTREAM_URL: 'http://127.0.0.1:1/v1', CLAIMGATE_UPSTREAM_KEY: 'up' }

test("the judge is the upstream unless named, and the upstream's key goes nowhere else", () => {
  const same = resourcesFromVariables({ ...upstream, CLAIMGATE_JUDGE_URL: ' ' })
  expect(same.judge).toMatchObject({ url: upstream.CLAIMGATE_UPSTREAM_URL, key: 'up' })
  const other = resourcesFromVariables({ ...upstream, CLAIMGATE_JUDGE_URL: 'http://127.0.0.1:2' })
  expect(other.judge).toMatchObject({ url: 'http://127.0.0.1:2', key: undefined })
  expect(resourcesFromVariables({}).judge).toBeUndefined()
})

test('a temperature can be left out, and a prompt replaced', () => {
  const variables = {
    CLAIMGATE_JUDGE_TEMPERATURE: 'none',
    CLAIMGATE_PROMPT_SELF_EVALUATION: 'Rate.',
  }
  expect(resourcesFromVariables({ ...upstream, ...variables })).toMatchObject({
    judge: { temperature: null },
    prompts: { 'self-evaluation': 'Rate.' },
  })
})

test.each([
  ['CLAIMGATE_JUDGE_URL', '127.0.0.1:11434'],
  ['CLAIMGATE_JUDGE_TIMEOUT_MS', '30s'],
  ['CLAIMGATE_JUDGE_CONCURRENCY', '0'],
  ['CLAIMGATE_JUDGE_FORMAT', 'yaml'],
])('%s=%s is refused by name', (name, value) => {
  expect(() => resourcesFromVariables({ [name]: value })).toThrow(name)
})
