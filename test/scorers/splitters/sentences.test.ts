import { expect, it } from 'vitest'
import { splitWithinLimits } from '../../../src/core/limits.ts'

it('a raised limit lets a larger answer through', () => {
  const [many, long] = ['Go on. '.repeat(5001), 'a'.repeat(2 ** 20 + 1)]
  expect(() => splitWithinLimits(many, {})).toThrow('CLAIMGATE_MAX_CLAIMS')
  expect(() => splitWithinLimits(long, {})).toThrow('CLAIMGATE_MAX_ANSWER_BYTES')
  expect(splitWithinLimits(many, { limits: { claims: 5001 } }).claims).toHaveLength(5001)
  expect(splitWithinLimits(long, { limits: { answerBytes: 2 ** 21 } }).claims).toHaveLength(1)
})

it('the size of an answer counts in bytes', () => {
  expect(() => splitWithinLimits('漢字', { limits: { answerBytes: 5 } })).toThrow('5 bytes')
})
