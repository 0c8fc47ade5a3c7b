import { expect, it } from 'vitest'
import { checkReport } from '../../../src/batch/report.ts'
import { readThreshold } from '../../../src/core/threshold.ts'
import { createGate, evaluate, fit } from '../../../src/index.ts'
import { readSources } from '../../../src/protocols/question.ts'
import {
  conversationCoverage,
  probe,
  simulatedConversations,
  TURNS,
} from '../../support/dependent.ts'
import {
  ANSWER,
  CHAT,
  ferryExamples,
  SOURCE,
  SUPPORTED,
  startGateway,
} from '../../support/gateway.ts'
import { judgedOnly } from '../../support/simulate.ts'
import { estimate } from '../../support/trials.ts'

async function thresholdsOf(examples, options) {
  const gate = createGate({ calibration: await fit(examples, { combine: 'mean', ...options }) })
  const turns = Array.from({ length: TURNS }, (_, turn) => gate.filter(probe({ turn })))
  return (await Promise.all(turns)).map(({ threshold }) => readThreshold(threshold))
}

const sets = Array.from({ length: 16 }, (_, seed) => simulatedConversations(49, seed))

async function coverageOf(options, maxBadTurns: 0 | 1 = 0) {
  const coverages = []
  for (const [seed, examples] of sets.entries()) {
    const thresholds = await thresholdsOf(examples, { alpha: 0.2, seed, ...options })
    coverages.push(conversationCoverage(thresholds, maxBadTurns))
  }
  return estimate(coverages)
}

it("breaks a ten-turn conversation's promise with a threshold for one answer", async () => {
  expect((await coverageOf({})).value).toBeLessThan(0.35)
})

it.each([
  [{ method: 'janet' }, 0.85],
  [{ method: 'janet', scale: 'turn' }, 0.87],
  [{ method: 'janet', maxBadTurns: 1 }, 0.85],
  [{ method: 'turn-budget' }, 0.88],
  [{ method: 'turn-budget', maxBadTurns: 1 }, 0.97],
])('keeps it with %j', async (options, most) => {
  const { value, margin } = await coverageOf(options, options.maxBadTurns)
  expect(value + margin).toBeGreaterThan(0.8)
  expect(value).toBeLessThan(most)
})

it('is evaluated by the conversation, beside a method that is not', async () => {
  const settings = {
    method: 'janet,split',
    scale: 'answer',
    alpha: 0.2,
    combine: 'mean',
    splits: 12,
  }
  const [janet, split] = (await evaluate(simulatedConversations(120, 1), settings)).methods
  expect(Math.abs(janet.coverage - 0.8)).toBeLessThan(0.08)
  expect(janet.measures.conversationCoverage).toBeCloseTo(janet.coverage, 9)
  expect(Math.abs(split.coverage - 0.8)).toBeLessThan(0.04)
  expect(split.measures.conversationCoverage).toBeLessThan(0.4)
})

it('gives an unknown turn the strictest threshold, and guarantees nothing past the last', async () => {
  const options = { turns: 3, alpha: 0.3, budget: 'shrinking', combine: 'mean' } as const
  const calibration = await fit(sets[0], options)
  const gate = createGate({ calibration })
  expect((await gate.filter(probe())).threshold).toBe(
    Math.max(...calibration.rule.thresholds.map(readThreshold)),
  )
  expect((await gate.filter(probe())).guarantee.statement).toMatch(/turn is unknown/)
  expect(await gate.filter(probe({ turn: 3 }))).toMatchObject({
    status: 'withheld',
    reason: expect.stringMatching(/after the 3 .* covers more turns/),
  })
  const lenient = createGate({
    calibration: await fit(sets[0], { ...options, lateTurns: 'filter' }),
  })
  expect(await lenient.filter(probe({ turn: 3 }))).toMatchObject({
    status: 'checked',
    guarantee: {
      level: 0,
      proven: false,
      statement: expect.stringMatching(/^Nothing is guaranteed/),
    },
  })
})

it('prepares no threshold for an outage under janet, where a mix would void the promise', async () => {
  const examples = sets[0].map((each) => ({
    ...each,
    claims: each.claims.map((claim) => ({ ...claim, scores: { ...claim.scores, t: 0.5 } })),
  }))
  const outagesOf = async (method) =>
    (await fit(examples, { method, alpha: 0.2, combine: 'mean' })).outages
  expect(await outagesOf('janet')).toHaveLength(0)
  expect(await outagesOf('turn-budget')).toHaveLength(2)
})

const edit = (fields) => sets[0].map((each) => ({ ...each, ...fields(each) }))

it.each([
  [{ method: 'turn-budget' }, sets[0], /takes 99 labelled examples of turn 0, .* 49.* `turns: 5`,/],
  [{ turns: 12, alpha: 0.4 }, sets[0], /of turn 10, and there are 0/],
  [{ turns: 2 }, edit(({ turn }) => ({ turn: turn + 1 })), /Number the turns from 0/],
  [{ turns: 2 }, edit(() => ({ turn: undefined })), /no "turn".*`poolTurns`/],
  [{ turns: 2, maxBadTurns: 2 }, sets[0], /guarantees nothing/],
  [{ method: 'janet' }, sets[0].toSpliced(3, 1), /"c0-0" has no labelled turn 3.*turn-budget/],
  [{ method: 'janet' }, sets[0].slice(0, 80), /at least 9 fully labelled conversations/],
  [{ method: 'janet', turns: 11 }, sets[0], /more than 10 turns/],
  [{ method: 'janet' }, edit(() => ({ conversation: undefined })), /no "conversation"/],
])('refuses %j (%#)', async (options, examples, message) => {
  await expect(fit(examples, options)).rejects.toThrow(message)
})

const fitTwoTurns = () =>
  fit(ferryExamples, { scorers: 'grounding', combine: 'mean', turns: 2, poolTurns: true })

it('takes the turn from the messages, through the gateway', async () => {
  const { client } = await startGateway({ calibration: await fitTwoTurns() })
  const messages = [...CHAT.messages]
  const verdicts = []
  for (let turn = 0; turn < 3; turn++) {
    const reply = await client.chat.completions.create({ ...CHAT, messages })
    verdicts.push(reply.claimgate.choices[0])
    messages.push(reply.choices[0].message, CHAT.messages[1])
  }
  expect(verdicts.map(({ status }) => status)).toEqual(['checked', 'checked', 'withheld'])
  expect(messages[2].content).toBe(SUPPORTED)
  expect(verdicts[1].guarantee).toMatchObject({ scope: 'conversation', level: 0.9, turns: 2 })
})

it('counts what the assistant says before a tool call as a turn', () => {
  const turnAfter = (content) =>
    readSources([{ role: 'user' }, { role: 'assistant', content }, { role: 'tool' }]).turn
  expect([turnAfter(null), turnAfter('It opens at nine. Let me check the price.')]).toEqual([0, 1])
})

it('gives a report one guarantee, and withholds the sections that it does not reach', async () => {
  const gate = createGate({ calibration: await fitTwoTurns() })
  const reportOf = (sections: number) =>
    checkReport(`${ANSWER}\n\n`.repeat(sections), { id: 'r', context: SOURCE }, gate)
  expect(await reportOf(2)).toMatchObject({
    kept: [true, false, true, false],
    whole: { level: 0.9, statement: expect.stringMatching(/^Its 2 sections are the turns/) },
    warnings: [],
  })
  expect(await reportOf(3)).toMatchObject({
    kept: [true, false, true, false, false, false],
    warnings: [expect.stringMatching(/`turns: 3`/)],
  })
})

it('janet refuses conversations whose last turns have no labels', async () => {
  const cutShort = sets[0].map((example, index) =>
    example.turn > 1 && index >= TURNS ? judgedOnly([example])[0] : example,
  )
  for (const run of [fit, evaluate]) {
    await expect(run(cutShort, { method: 'janet' })).rejects.toThrow(/turns with no labels/)
  }
})
