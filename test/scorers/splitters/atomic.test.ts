import { expect, test } from 'vitest'
import { catalog } from '../../../src/catalog.ts'
import { createSplitter } from '../../../src/core/catalog.ts'
import type { Resources } from '../../../src/core/resources.ts'
import { noUsage } from '../../../src/core/scorer.ts'
import { createGate, fit } from '../../../src/index.ts'
import { harbourExamples, startJudge } from '../../support/judge-server.ts'

const split = async (response: string, resources: Resources) =>
  createSplitter(catalog, { name: 'atomic' }, resources).split(
    { prompt: '', context: '', response },
    { usage: noUsage() },
  )

test("claims share their sentence's span, and code is left unchecked", async () => {
  const { judge, calls } = await startJudge()
  const { claims, unchecked } = await split('It is old; It is deep. Ships come.\n\n```\nx\n```', {
    judge,
  })
  expect(claims).toEqual([
    { text: 'It is old.', span: [0, 22] },
    { text: 'It is deep.', span: [0, 22] },
    { text: 'Ships come.', span: [23, 34] },
  ])
  expect(unchecked).toMatchObject([{ kind: 'code' }])
  expect(calls).toHaveLength(1)
})

test('a sentence that the judge skips, or finds nothing in, stays one claim', async () => {
  const results = [
    { id: 1, claims: [] },
    { id: 3, claims: [' ', ''] },
  ]
  const { judge } = await startJudge(() => ({ results }))
  const { claims } = await split('One is here. Two is here. Three is here.', { judge })
  expect(claims.map(({ text }) => text)).toEqual(['One is here.', 'Two is here.', 'Three is here.'])
})

test('the limit on claims counts atomic ones', async () => {
  const { judge } = await startJudge()
  await expect(split('Old; Deep; Wide.', { judge, limits: { claims: 2 } })).rejects.toThrow(
    '3 claims',
  )
})

test('a partly true sentence becomes its kept claims, and a failed split keeps nothing', async () => {
  let status = 200
  const { judge } = await startJudge(() => ({ status }))
  const examples = harbourExamples(40)
  const calibration = await fit(examples, {
    splitter: 'atomic',
    scorers: 'entailment',
    alpha: 0.03,
    judge,
  })
  const gate = createGate({ calibration, judge })
  const answer = { context: examples[0].context, response: 'It opened in spring; Pirates dug it.' }
  expect(await gate.filter(answer)).toMatchObject({
    text: 'It opened in spring.',
    judge: { calls: 2 },
  })
  status = 403
  expect(await gate.filter(answer)).toMatchObject({ status: 'withheld', kept: 0 })
})
