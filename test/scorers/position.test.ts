import { expect, it } from 'vitest'
import { noUsage } from '../../src/core/scorer.ts'
import { createPosition } from '../../src/scorers/position.ts'

it('scores the nth claim 1/n, whole or streamed, and starts again for each answer', async () => {
  const position = createPosition()
  const answer = { prompt: '', context: '', response: '' }
  const run = { usage: noUsage() }
  const two = [{ text: 'One.' }, { text: 'Two.' }]
  const next = position.open?.(answer, run)
  expect([await next?.(two), await next?.(two)].flat(2)).toEqual([1, 1 / 2, 1 / 3, 1 / 4])
  expect(position.score(two, answer, run)).toEqual([[1], [1 / 2]])
})
