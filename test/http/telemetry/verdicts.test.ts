import { expect, it } from 'vitest'
import { ANSWER, CHAT, latch, SOURCE, SUPPORTED, startGateway } from '../../support/gateway.ts'

const metricsOf = async (url) => (await (await fetch(`${url}/metrics`)).text()).split('\n')

it.each(['enforce', 'shadow'])('counts what %s mode removes, streamed or not', async (mode) => {
  const { url, client, settled } = await startGateway({ policy: { mode } })
  const whole = await client.chat.completions.create(CHAT)
  expect(whole.choices[0].message.content).toBe(mode === 'shadow' ? ANSWER : SUPPORTED)
  await client.chat.completions.stream(CHAT).done()
  await settled()
  expect(await metricsOf(url)).toEqual(
    expect.arrayContaining([
      'claimgate_requests_total{route="/v1/chat/completions",status="200"} 2',
      `claimgate_verdicts_total{policy="default",mode="${mode}",status="checked"} 2`,
      `claimgate_claims_total{policy="default",mode="${mode}",outcome="removed"} 2`,
      'claimgate_check_duration_seconds_count{policy="default"} 2',
      'claimgate_upstream_duration_seconds_count 2',
    ]),
  )
})

it('answers without waiting for an observer, and survives one that fails', async () => {
  const [seen, release] = [latch(), latch()]
  const slow = (observation) => {
    seen.open(observation)
    return release.opened
  }
  const failing = () => Promise.reject(new Error('No room.'))
  const { client, logged, settled } = await startGateway({ observers: [failing, slow] })
  const { request_id } = await client.chat.completions.create(CHAT).withResponse()
  expect(await seen.opened).toMatchObject({
    requestId: request_id,
    policy: { name: 'default' },
    example: { context: SOURCE, response: ANSWER },
    verdict: { text: SUPPORTED },
  })
  release.open()
  await settled()
  expect(logged.filter((line) => line.includes('observer_failed'))).toHaveLength(1)
})
