import { expect, it } from 'vitest'
import { settingsFromVariables } from '../../src/http/settings.ts'

it('has no upstream by default, and takes an empty variable as unset', () => {
  const settings = settingsFromVariables({
    CLAIMGATE_UPSTREAM_URL: ' ',
    CLAIMGATE_UPSTREAM_KEY: '',
  })
  expect(settings).toMatchObject({
    upstream: undefined,
    ownKeys: false,
    policy: { mode: 'enforce' },
  })
})

it('cannot be told to relay its upstream key to anyone', () => {
  const variables = { CLAIMGATE_UPSTREAM_KEY: 'sk-1\r\n', CLAIMGATE_REQUIRE_KEY: 'false' }
  expect(settingsFromVariables(variables).ownKeys).toBe(true)
})

it("reads a policy's settings as JSON, or as the table that wrangler.toml gives", () => {
  for (const value of ['{"mode":"shadow"}', { mode: 'shadow' }]) {
    expect(settingsFromVariables({ CLAIMGATE_POLICY_SETTINGS: value }).policy.mode).toBe('shadow')
  }
})

it.each([
  ['CLAIMGATE_UPSTREAM_URL', 'localhost:11434', 'expected a URL'],
  ['CLAIMGATE_UPSTREAM_URL', 'not a url', 'expected a URL'],
  ['CLAIMGATE_UPSTREAM_URL', 'http://127.0.0.1/v1/chat/completions', 'base URL'],
  ['CLAIMGATE_UPSTREAM_URL', 'http://me:secret@127.0.0.1/v1', 'CLAIMGATE_UPSTREAM_KEY'],
  ['CLAIMGATE_UPSTREAM_URL', 'http://127.0.0.1/v1?api-key=secret', 'CLAIMGATE_UPSTREAM_KEY'],
  ['CLAIMGATE_UPSTREAM_KEY', 'Bearer secret', 'no spaces'],
  ['CLAIMGATE_MAX_REQUEST_BYTES', '16MB', 'whole number'],
  ['CLAIMGATE_POLICY_SETTINGS', 'shadow', 'object'],
])('refuses %s=%s by name, without quoting it', (name, value, hint) => {
  const read = () => settingsFromVariables({ [name]: value })
  expect(read).toThrow(new RegExp(`${name}.*${hint}`))
  expect(read).not.toThrow(/secret/)
})
