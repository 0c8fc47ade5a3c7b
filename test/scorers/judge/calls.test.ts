import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test, vi } from 'vitest'
import { noUsage } from '../../../src/core/scorer.ts'
import { waitBeforeRetry } from '../../../src/scorers/judge/calls.ts'
import { startJudge } from '../../support/judge-server.ts'
import { scoreWith } from './asking.ts'

const NOW = { 'retry-after': '0' }
const PATIENT = { timeout: 20_000 }

describe('retries', () => {
  test('a 429 is tried again, no sooner than Retry-After says', async () => {
    const times: number[] = []
    const { judge } = await startJudge(({ turn }) => {
      times.push(performance.now())
      return turn === 0 ? { status: 429, headers: { 'retry-after': '0.6' } } : undefined
    })
    expect(await scoreWith('self-evaluation', { judge })).toEqual([[0.9], [0.1]])
    expect(times[1] - times[0]).toBeGreaterThan(590)
  })

  test('Retry-After may be a date, and without it the waits double', () => {
    const inAnHour = new Date(Date.now() + 3_600_000).toUTCString()
    expect(waitBeforeRetry(inAnHour, 0) / 3_600_000).toBeCloseTo(1, 1)
    expect(waitBeforeRetry('soon', 0)).toBeLessThanOrEqual(250)
    expect(waitBeforeRetry(null, 2)).toBeGreaterThanOrEqual(750)
    expect(waitBeforeRetry(null, 30)).toBeLessThanOrEqual(8000)
  })

  test.each([
    [500, NOW, 3, /status 500/],
    [429, NOW, 3, /CLAIMGATE_JUDGE_CONCURRENCY/],
    [429, { 'retry-after': '3600' }, 1, /status 429/],
    [401, NOW, 1, /CLAIMGATE_JUDGE_KEY/],
    [307, { location: '/elsewhere' }, 1, /status 307/],
  ])('status %i with %o fails after %i calls', async (status, headers, count, message) => {
    const { judge, calls } = await startJudge(() => ({ status, headers }))
    await expect(scoreWith('self-evaluation', { judge })).rejects.toThrow(message)
    expect(calls).toHaveLength(count)
  })

  test("an error never repeats the provider's words, which may quote the answer", async () => {
    const { judge } = await startJudge(() => ({ status: 400, error: { message: 'A king?' } }))
    const error = await scoreWith('entailment', { judge }).catch((thrown) => thrown)
    expect(error.code).toBe('scorer_failed')
    expect(`${error.stack} ${JSON.stringify(error)}`).not.toContain('A king')
  })
})

describe('waiting', () => {
  test('calls in flight stay within the bound, across scorers', async () => {
    const server = await startJudge(async () => {
      await vi.waitFor(() => expect(server.calls.length).toBeGreaterThanOrEqual(3), PATIENT)
      return sleep(10, undefined)
    })
    const resources = { judge: { ...server.judge, concurrency: 3, pieceSize: 1 } }
    const texts = ['a', 'b', 'c', 'd', 'e']
    await Promise.all(
      ['entailment', 'self-evaluation'].map((name) => scoreWith(name, resources, { texts })),
    )
    expect([server.calls.length, server.load.most]).toEqual([10, 3])
  })

  test('when the caller leaves, calls in flight are closed and those in line never start', async () => {
    const { judge, calls } = await startJudge(() => ({ fault: 'stall' }))
    const left = new AbortController()
    const run = { usage: noUsage(), signal: left.signal }
    const resources = { judge: { ...judge, concurrency: 1, pieceSize: 1 } }
    const scoring = scoreWith('entailment', resources, { run })
    await vi.waitFor(() => expect(calls).toHaveLength(1), PATIENT)
    left.abort()
    await expect(scoring).rejects.toThrow(/aborted/)
    await vi.waitFor(() => expect(calls[0].aborted).toBe(true), PATIENT)
    expect(run.usage.calls).toBe(1)
  })

  test('calls in line behind a stalled judge fail with it, and later ones try afresh', async () => {
    const server = await startJudge(() => ({ fault: 'stall' }))
    const resources = { judge: { ...server.judge, concurrency: 1, timeoutMs: 50, retries: 0 } }
    const run = { usage: noUsage() }
    const waiting = Array.from({ length: 20 }, () => scoreWith('entailment', resources, { run }))
    const outcomes = await Promise.allSettled(waiting)
    expect(outcomes.map(({ status }) => status)).toEqual(Array(20).fill('rejected'))
    expect(run.usage.calls).toBe(1)
    await expect(scoreWith('entailment', resources, { run })).rejects.toThrow(/within 50 ms/)
    expect(run.usage.calls).toBe(2)
  })
})

test("only the judge's own key is sent, whatever OPENAI_* variables say", async ({
  onTestFinished,
}) => {
  vi.stubEnv('OPENAI_API_KEY', 'for-another-service').stubEnv('OPENAI_ORG_ID', 'another-org')
  onTestFinished(() => void vi.unstubAllEnvs())
  const { judge, calls } = await startJudge()
  await scoreWith('entailment', { judge })
  await scoreWith('entailment', { judge: { ...judge, key: 'own' } })
  expect(calls.map(({ headers }) => headers.authorization)).toEqual([undefined, 'Bearer own'])
  expect(JSON.stringify(calls)).not.toContain('another')
})
