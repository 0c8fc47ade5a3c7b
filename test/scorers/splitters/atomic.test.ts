import { describe, expect, test } from 'vitest'
import { catalog } from '../../../src/catalog.ts'
import { createSplitter } from '../../../src/core/catalog.ts'
import type { Resources } from '../../../src/core/resources.ts'
import { noUsage } from '../../../src/core/scorer.ts'
import { createGate, defineScorer, fit } from '../../../src/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { harbourExamples, startJudge } from '../../support/judge-server.ts'
import { shareOf } from '../../support/trials.ts'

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

describe('a judge that garbles one rewrite in four', () => {
  const score = (text) => Number(/\d+/.exec(text)[0]) / 1e6
  const written = defineScorer({
    name: 'written',
    version: 1,
    score: (claims) => claims.map(({ text }) => score(text)),
  })
  const rewrite = (part) => {
    const claim = part.replace(/\.?$/, '.')
    return Math.round(1e6 * score(part)) % 4 === 0 ? claim.replace('holds', 'lacks') : claim
  }
  const garble = ({ task, data }) =>
    task === 'atomic' && {
      results: data.sentences.map(({ id, text }) => ({
        id,
        claims: text.split('; ').map(rewrite),
      })),
    }

  /** Each sentence has two parts. One of lead is false, and is likelier at a low score. */
  function draw(length, seed) {
    const random = seededRandom(seed, 'garbled')
    const part = () => {
      const number = Math.floor(1e6 * random())
      return `Crate ${number} holds ${random() < 0.15 * Math.max(0, 1 - number / 5e5) ? 'lead' : 'figs'}`
    }
    return Array.from({ length }, () => {
      const sentences = Array.from({ length: 6 }, () => `${part()}; ${part()}.`)
      const response = sentences.join(' ')
      const spanOf = (text) => [response.indexOf(text), response.indexOf(text) + text.length]
      return { response, sentences: sentences.map((text) => ({ text, span: spanOf(text) })) }
    })
  }
  const isTrue = (text) => !/lead|lacks/.test(text)

  async function simulate(review) {
    const { judge } = await startJudge(garble)
    const examples = draw(150, 1).map(({ response, sentences }) => ({
      response,
      claims: sentences.flatMap(review).map((claim) => ({ ...claim, label: isTrue(claim.text) })),
    }))
    const settings = { splitter: 'atomic', scorers: [written], combine: 'mean', alpha: 0.2, judge }
    const calibration = await fit(examples, settings)
    const gate = createGate({ calibration, judge, plugins: [written] })
    const texts = []
    for (const { response } of draw(200, 2)) texts.push((await gate.filter({ response })).text)
    // Alpha, and two and a half standard errors of the fit and the test together.
    expect(shareOf(texts, (text) => !isTrue(text))).toBeLessThan(0.2 + 2.5 * 0.043)
    return {
      calibration,
      hasRewrite: texts.some((text) => /(^|\. )Crate \d+ \w+ \w+\./.test(text)),
    }
  }

  test('has no rewrite shown if the labels are on sentences', async () => {
    const { calibration, hasRewrite } = await simulate((sentence) => sentence)
    expect(hasRewrite).toBe(false)
    expect(calibration.notes.join(' ')).toContain('no rewrite will be shown')
  })

  test('has them shown if the labels are on the rewrites', async () => {
    const { calibration, hasRewrite } = await simulate(({ text, span }) =>
      text.split('; ').map((part) => ({ text: rewrite(part), span })),
    )
    expect(hasRewrite).toBe(true)
    expect(calibration.guarantee.statement).toContain('an error that a rewrite leaves out')
  })
})
