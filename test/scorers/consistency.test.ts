import { describe, expect, it, vi } from 'vitest'
import { noUsage } from '../../src/core/scorer.ts'
import { createConsistency } from '../../src/scorers/consistency.ts'

const consistency = createConsistency()
const answer = { prompt: 'Who was Ida Roth?', context: '', response: '' }
const samples = [
  'Ida Roth was a Swiss chemist. She was born in 1901 in Basel.',
  'Ida Roth, a Swiss chemist, was born in 1899 in Basel.',
  'Ida Roth was a Swiss chemist from Bern.',
  'Ida Roth was a Swiss chemist. She was born in Basel.',
  'Ida Roth was a Swiss chemist and teacher.',
]
const claims = [
  'Ida Roth was a Swiss chemist.',
  'She was born in Basel.',
  'She won a Nobel Prize in 1950.',
].map((text) => ({ text }))
const score = (given: string[]) =>
  consistency.score(claims, { ...answer, samples: given }, { usage: noUsage() })

describe('consistency', () => {
  it('scores a claim by how many of the other answers agree', async () => {
    const [always, mostly, never] = (await score(samples)).map(([own]) => own)
    expect(always).toBe(1)
    expect(mostly).toBeLessThan(always)
    expect(never).toBeLessThan(mostly / 2)
  })

  it('reads no more samples than traffic draws', async () => {
    expect(await score([...samples, 'She won a Nobel Prize in 1950.'])).toEqual(
      await score(samples),
    )
  })

  it('resamples once for a stream, and scores it as the whole answer', async () => {
    const resample = vi.fn(async () => samples)
    const next = consistency.open?.(answer, { usage: noUsage(), resample })
    const rows = [await next?.(claims.slice(0, 1)), await next?.(claims.slice(1))].flat()
    expect(rows).toEqual(await score(samples))
    expect(resample).toHaveBeenCalledOnce()
  })

  it.each([0, 4])('fails with %i samples, fewer than traffic draws', async (count) => {
    await expect(score(samples.slice(0, count))).rejects.toThrow(
      `needs 5 other answers, and has ${count}`,
    )
  })
})
