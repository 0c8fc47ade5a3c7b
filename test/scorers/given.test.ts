import { describe, expect, it } from 'vitest'
import { noUsage } from '../../src/core/scorer.ts'
import { createGiven } from '../../src/scorers/given.ts'

const score = (name: string, ...scores: Record<string, number>[]) =>
  createGiven(name).score(
    scores.map((own) => ({ text: 'A claim.', scores: own })),
    { prompt: '', context: '', response: '' },
    { usage: noUsage() },
  )

describe('given', () => {
  it('reads the named score, on any scale', () => {
    expect(score('votes', { votes: -5, gpt: 1 }, { votes: 0 })).toEqual([[-5], [0]])
  })

  it('names the claim that lacks it, and the scores that it has', () => {
    expect(() => score('votes', { votes: 1 }, { gpt: 1 })).toThrow(
      'Claim 2 has no score "votes" (it has gpt)',
    )
  })

  it('takes neither NaN nor an inherited property for a score', () => {
    expect(() => score('votes', { votes: Number.NaN })).toThrow('has no score')
    expect(() => score('constructor', {})).toThrow('has no score')
  })
})
