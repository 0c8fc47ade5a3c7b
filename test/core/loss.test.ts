import { expect, it } from 'vitest'
import { fitOptionsSchema } from '../../src/catalog.ts'
import { splitSentences } from '../../src/claims/sentences.ts'
import { atMostFalse, lossOf } from '../../src/core/loss.ts'
import { heightAt } from '../../src/stats/risk/staircase.ts'

const loss = (options) =>
  lossOf(fitOptionsSchema.parse(options), atMostFalse(options.maxFalse ?? 0))
const claim = (label, errorTypes = []) => ({ text: 'A claim.', label, errorTypes })
const answer = {
  response: '',
  claims: [
    claim(true),
    claim(false, ['slip']),
    claim(true),
    claim(false, ['slip', 'lie']),
    claim(false),
  ],
  scores: [5, 4, 3, 2, 1],
}
const errorWeights = { slip: 0.2, lie: 0.5 }

it.each([
  [{}, [0, 1, 1, 1, 1]],
  [{ maxFalse: 1 }, [0, 0, 0, 1, 1]],
  [{ errorWeights }, [0, 0.2, 0.2, 0.5, 1]],
  [{ loss: 'false-count', cap: 2 }, [0, 0.5, 0.5, 1, 1]],
  [{ loss: 'false-count', cap: 2, errorWeights }, [0, 0.1, 0.1, 0.35, 0.85]],
  [{ loss: 'false-share' }, [0, 0.2, 0.2, 0.4, 0.6]],
  [{ loss: 'false-share-kept' }, [0, 1 / 2, 1 / 3, 2 / 4, 3 / 5]],
])('%j, as one claim after another is kept', (options, expected) => {
  const heights = [4, 3, 2, 1, 0].map((threshold) => heightAt(loss(options).of(answer), threshold))
  expect(heights).toEqual(expected.map((value) => expect.closeTo(value, 12)))
})

it('leaves a heading that is not shown out of the claims kept', () => {
  const response = 'It is red.\n\n## Price\n\nIt costs little.'
  const claims = splitSentences(response).claims.map((each, index) => ({
    ...each,
    label: index > 0,
  }))
  const staircase = loss({ loss: 'false-share-kept' }).of({ response, claims, scores: [3, 2, 1] })
  expect([1.5, 0].map((threshold) => heightAt(staircase, threshold))).toEqual([
    1,
    expect.closeTo(1 / 3),
  ])
})

it('never words a promise as more than it is', () => {
  expect(loss({ loss: 'false-share' }).bound(0.020001).outcome).toContain('at most 2.01%')
  expect(loss({ loss: 'false-share' }).bound(0.07).outcome).toContain('at most 7%')
  expect(loss({ loss: 'false-count' }).bound(0.1).outcome).toContain('at most 0.3 false claims')
})
