// No request waits for a download. A scorer whose `ready` the test holds back stands for one.
import { expect, it, onTestFinished, vi } from 'vitest'
import { createPolicyCache } from '../../../src/http/policies/cache.ts'
import { createGate } from '../../../src/library.ts'
import { editablePolicies, fitFerries, SUPPORTED } from '../../support/gateway.ts'

async function fitSlowScorer() {
  const slow = {
    name: 'slow',
    version: 1,
    score: (claims) => claims.map(({ text }) => Number(text.includes('leaves'))),
    ready: vi.fn(),
  }
  const calibration = await fitFerries({ scorers: [slow] })
  let finish: () => void
  slow.ready.mockReturnValue(
    new Promise<void>((resolve) => {
      finish = resolve
    }),
  )
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  return { slow, calibration, finish }
}

it('withholds answers while a load that failed is tried again', async () => {
  const { slow, calibration, finish } = await fitSlowScorer()
  slow.ready.mockRejectedValueOnce(new Error('cut off'))
  const gate = createGate({ calibration, plugins: [slow] })
  await expect(gate.ready()).rejects.toThrow('cut off')
  const verdict = gate.filter({ response: SUPPORTED })
  await vi.advanceTimersByTimeAsync(10_000)
  expect(await verdict).toMatchObject({
    status: 'withheld',
    reason: expect.stringContaining('still loading'),
  })
  finish()
  expect((await gate.filter({ response: SUPPORTED })).text).toBe(SUPPORTED)
})

it('refuses requests for a new policy until its scorer has loaded', async () => {
  const { slow, calibration, finish } = await fitSlowScorer()
  const source = editablePolicies()
  source.put('default', calibration)
  const policies = createPolicyCache({ source, resources: { plugins: [slow] }, log: () => {} })
  const refused = expect(policies.get('default')).rejects.toThrow('still loading')
  await vi.advanceTimersByTimeAsync(3000)
  await refused
  finish()
  expect((await policies.get('default')).gate).toBeDefined()
})
