import { expect, it, onTestFinished } from 'vitest'
import { settingsFromVariables } from '../../../src/http/settings.ts'
import { ANSWER, CHAT, fitFerries, post, startGateway } from '../../support/gateway.ts'
import { startUpstream } from '../../support/upstream.ts'

it("asks a policy's own upstream, with that upstream's key alone", async () => {
  const other = await startUpstream(ANSWER)
  onTestFinished(other.close)
  const { url, chatUrl, upstream, source } = await startGateway({
    env: {
      CLAIMGATE_ADMIN_TOKEN: 'admin-secret',
      CLAIMGATE_UPSTREAM_EU_WEST_URL: other.url,
      CLAIMGATE_UPSTREAM_EU_WEST_KEY: 'sk-eu-secret',
    },
  })
  source.put('europe', await fitFerries(), { upstream: 'eu-west' })
  source.put('lost', await fitFerries(), { upstream: 'mars' })
  const under = (policy = '') => ({
    authorization: 'Bearer admin-secret',
    'x-claimgate-policy': policy,
  })
  const keysSent = ({ requests }) => requests.map(({ headers }) => headers.authorization)

  expect((await post(chatUrl, CHAT, { 'x-claimgate-policy': 'europe' })).status).toBe(401)
  for (const policy of ['europe', undefined]) {
    expect((await post(chatUrl, CHAT, under(policy))).status).toBe(200)
    expect((await fetch(`${url}/v1/models`, { headers: under(policy) })).status).toBe(200)
  }
  expect(keysSent(other)).toEqual(['Bearer sk-eu-secret', 'Bearer sk-eu-secret'])
  expect(await (await post(chatUrl, CHAT, under('lost'))).text()).toContain(
    'CLAIMGATE_UPSTREAM_MARS_URL',
  )
  expect(keysSent(upstream)).toEqual([undefined, undefined])

  other.reply({ status: 401, json: { error: { message: 'sk-eu-secret is wrong' } } })
  expect(await (await post(chatUrl, CHAT, under('europe'))).text()).toContain('[key] is wrong')
})

it('names the variable of an upstream that cannot be used', () => {
  expect(() => settingsFromVariables({ CLAIMGATE_UPSTREAM_EU_URL: 'eu' })).toThrow(
    'CLAIMGATE_UPSTREAM_EU_URL',
  )
})
