import { describe, expect, test } from 'vitest'
import { catalog } from '../../../src/catalog.ts'
import { noUsage } from '../../../src/core/scorer.ts'
import { createLabelling } from '../../../src/fitting/judging/labelling.ts'
import { runPass } from '../../../src/fitting/judging/pass.ts'
import { createScoring } from '../../../src/fitting/judging/scoring.ts'
import { fit } from '../../../src/index.ts'
import { memoryCache } from '../../scorers/judge/asking.ts'
import { harbourExamples, startJudge } from '../../support/judge-server.ts'

const scorers = 'self-evaluation'
const context = 'It is old. It is deep.'

async function apply(pass, examples, settings = {}) {
  const items = examples.map((example) => ({ example }))
  const save = (item, change) => Object.assign(item, { example: change(item.example) })
  const report = await runPass(pass, items, { save, ...settings })
  return { report, examples: items.map(({ example }) => example) }
}

const scoresOf = ({ claims }) => claims.map(({ scores }) => scores?.[scorers])

describe('scoring', () => {
  test.each(['sentences', 'atomic'])(
    'a fit on %s pays nothing more, and fits the same',
    async (splitter) => {
      const { judge, calls } = await startJudge()
      const [resources, options] = [
        { judge, cache: memoryCache() },
        { scorers, splitter },
      ]
      const { examples } = await apply(
        createScoring(catalog, options, resources),
        harbourExamples(12),
      )
      expect(scoresOf(examples[0])).toEqual([0.9, 0.9, 0.1])
      const paid = calls.length
      const after = await fit(examples, { ...options, ...resources })
      expect(calls).toHaveLength(paid)
      expect(after.rule).toEqual((await fit(harbourExamples(12), { ...options, judge })).rule)
    },
  )

  test('fills only the gaps, unless forced', async () => {
    const { judge } = await startJudge()
    const claims = [
      { text: 'It is old.', label: true, scores: { [scorers]: 0.5, other: 3 } },
      { text: 'It is new.' },
    ]
    const filled = await apply(createScoring(catalog, { scorers }, { judge }), [
      { context, claims },
    ])
    expect(filled.examples[0].claims).toEqual([
      claims[0],
      { ...claims[1], scores: { [scorers]: 0.1 } },
    ])
    const again = await apply(createScoring(catalog, { scorers }, { judge }), filled.examples)
    expect(again.report).toMatchObject({ complete: 1, usage: { calls: 0 } })
    const forced = await apply(
      createScoring(catalog, { scorers, force: true }, { judge }),
      filled.examples,
    )
    expect(forced.examples[0].claims[0].scores).toEqual({ [scorers]: 0.9, other: 3 })
  })

  test('a claim that spans two sentences is kept, with the lower score', async () => {
    const { judge } = await startJudge()
    const response = 'It is old. It is new. It is deep.'
    const claims = [
      { text: response.slice(0, 21), span: [0, 21] },
      { text: 'It is deep.', span: [22, 33] },
    ]
    const { examples } = await apply(createScoring(catalog, { scorers }, { judge }), [
      { context, response, claims },
    ])
    expect(examples[0].claims).toMatchObject(claims)
    expect(scoresOf(examples[0])).toEqual([0.1, 0.9])
  })

  test('a dry run counts the calls that the real one makes, and after it none', async () => {
    const { judge, calls } = await startJudge()
    const options = { scorers: 'entailment,token-probability,frequency' }
    const pass = createScoring(catalog, options, {
      judge: { ...judge, pieceSize: 2, samples: 1 },
      cache: memoryCache(),
    })
    const dry = await apply(pass, harbourExamples(3), { dry: true })
    expect([calls, dry.examples]).toEqual([[], harbourExamples(3)])
    expect(dry.report.usage.calls).toBe((await apply(pass, harbourExamples(3))).report.usage.calls)
    expect((await apply(pass, harbourExamples(3), { dry: true })).report.usage).toEqual(noUsage())
  })

  test('an example that fails is named, keeps its other scores, and alone is paid for again', async () => {
    const { judge } = await startJudge(({ task, data, turn }) =>
      task === 'entailment' && turn < 4 && data.prompt.endsWith('2.') ? { status: 400 } : {},
    )
    const pass = createScoring(catalog, { scorers: `entailment,${scorers}` }, { judge })
    const { report, examples } = await apply(pass, harbourExamples(4))
    expect(report).toMatchObject({
      failed: 1,
      reasons: [expect.stringMatching(/^Example "h2": .*400/)],
    })
    expect(examples[2].claims[0].scores).toEqual({ [scorers]: 0.9 })
    expect((await apply(pass, examples)).report).toMatchObject({ failed: 0, usage: { calls: 1 } })
  })

  test('stops when the judge fails on everything', async () => {
    const { judge, calls } = await startJudge(({ task }) =>
      task === 'probe' ? {} : { status: 400 },
    )
    const scoring = apply(createScoring(catalog, { scorers }, { judge }), harbourExamples(1000))
    await expect(scoring).rejects.toThrow(/in a row failed.*status 400/)
    expect(calls.length).toBeLessThan(64)
  })
})

describe('labelling', () => {
  test("goes beside people's labels, which the judge never sees", async () => {
    const { judge, callsOf } = await startJudge()
    const claims = [
      { text: 'It is old.', label: false },
      { text: 'It is new.', label: true },
    ]
    const { examples } = await apply(createLabelling(catalog, {}, { judge }), [{ context, claims }])
    expect(examples).toEqual([
      {
        context,
        claims: [
          { ...claims[0], judge: true },
          { ...claims[1], judge: false },
        ],
      },
    ])
    expect(callsOf('label')[0].data.claims).toEqual(
      claims.map(({ text }, at) => ({ id: at + 1, text })),
    )
  })

  test.each([
    [undefined, [false, true]],
    ['context', [true, false]],
  ])('against %s gives %j', async (against, labels) => {
    const { judge } = await startJudge()
    const example = { context, reference: 'It is new.', response: 'It is old. It is new.' }
    const { examples } = await apply(createLabelling(catalog, { against }, { judge }), [example])
    expect(examples[0].claims.map((claim) => claim.judge)).toEqual(labels)
  })

  test('gives no label without a trusted text or a readable reply', async () => {
    const { judge } = await startJudge(({ task }) => (task === 'label' ? { content: 'Yes.' } : {}))
    const given = [
      ...Array(40).fill({ response: 'It is old.' }),
      { context, response: 'It is old.' },
    ]
    const { report, examples } = await apply(createLabelling(catalog, {}, { judge }), given)
    expect(examples).toEqual(given)
    expect(report.failed).toBe(41)
    expect(report.reasons.join()).toMatch(
      /Example 1: It has no "reference" or "context".*Example 41/,
    )
  })

  test('a fit on them says that a model gave the labels', async () => {
    const { judge } = await startJudge()
    const unlabelled = harbourExamples(12).map(({ errors: _, ...example }) => example)
    const { examples } = await apply(createLabelling(catalog, {}, { judge }), unlabelled)
    await expect(fit(examples)).rejects.toThrow('`labels: "judge"`')
    expect((await fit(examples, { labels: 'judge' })).guarantee.labelledBy).toBe('model')
  })

  test('keeps a label that was given meanwhile, and leaves changed text alone', async () => {
    const { judge } = await startJudge()
    const example = { context, claims: [{ text: 'It is old.' }] }
    const { change } = await createLabelling(catalog, {}, { judge }).examine(example, {
      usage: noUsage(),
    })
    const reviewed = { context, claims: [{ text: 'It is old.', label: false }] }
    expect(change(reviewed).claims).toEqual([{ text: 'It is old.', label: false, judge: true }])
    for (const edited of [
      { ...example, context: 'Other.' },
      { context, claims: [{ text: 'No.' }] },
    ]) {
      expect(change(edited)).toEqual(edited)
    }
  })
})
