import { Hono } from 'hono'
import { describe, expect, it } from 'vitest'
import { readAllExamples } from '../../src/formats/examples.ts'
import { claimgate, createGate, defineScorer, evaluate, fit } from '../../src/index.ts'

const examples = await readAllExamples('examples/synthetic.jsonl')
const answer = {
  context: 'The kettle holds two litres.',
  response: 'The kettle holds two litres. Penguins admire xylophones.',
}

function sharedWords({ text }, { context }) {
  const words = text.toLowerCase().match(/\w+/g) ?? ['']
  return words.filter((word) => context.toLowerCase().includes(word)).length / words.length
}
const score = (claims, sources) => claims.map((claim) => sharedWords(claim, sources))
const overlap = defineScorer({ name: 'overlap', version: 1, score })

describe('a scorer of your own', () => {
  it('fits, evaluates and filters, alone or beside a built-in one', async () => {
    const calibration = await fit(examples, { scorers: [overlap], combine: 'mean' })
    const verdict = await createGate({ calibration, plugins: [overlap] }).filter(answer)
    expect(verdict).toMatchObject({ status: 'checked', text: 'The kettle holds two litres.' })

    const both = await evaluate(examples, { scorers: ['grounding', overlap], splits: 2 })
    expect(both.scorers).toEqual(['grounding', 'overlap'])
    const byName = await fit(examples, { scorers: 'overlap', plugins: [overlap], combine: 'mean' })
    expect(byName.id).toBe(calibration.id)
  })

  it('works in the middleware', async () => {
    const calibration = await fit(examples, { scorers: [overlap], combine: 'mean' })
    const message = { role: 'assistant', content: answer.response }
    const app = new Hono()
      .use(claimgate({ calibration, plugins: [overlap] }))
      .post('*', (c) => c.json({ choices: [{ index: 0, message, finish_reason: 'stop' }] }))
    const messages = [
      { role: 'system', content: answer.context },
      { role: 'user', content: 'How much does it hold?' },
    ]
    const body = JSON.stringify({ messages })
    const reply = await app.request('/v1/chat/completions', { method: 'POST', body })
    expect((await reply.json()).choices[0].message.content).toBe('The kettle holds two litres.')
  })

  it('may give rows of signals, and is held to their length in traffic', async () => {
    const rows = (width) => ({
      name: 'rows',
      version: 1,
      score: async (claims, sources) =>
        claims.map((claim) => [sharedWords(claim, sources), claim.text.length, 1].slice(0, width)),
    })
    const calibration = await fit(examples, { scorers: [rows(2)], combine: 'logistic' })
    expect(calibration.score.linear.layout.scorers[0].signals).toHaveLength(2)
    const filter = (width) => createGate({ calibration, plugins: [rows(width)] }).filter(answer)
    expect((await filter(2)).claims).toHaveLength(2)
    expect(await filter(3)).toMatchObject({
      status: 'withheld',
      reason: expect.stringContaining('did not score'),
    })
  })

  it('is refused by name when it is missing, or of another version', async () => {
    const calibration = await fit(examples, { scorers: [overlap] })
    expect(() => createGate({ calibration })).toThrow(/needs the scorer "overlap".*`plugins`/)
    expect(() => createGate({ calibration, plugins: [{ ...overlap, version: 2 }] })).toThrow(
      /version 1 of the scorer "overlap"/,
    )
  })

  it('fails closed, and shows what it threw only to the person who fits', async () => {
    const calibration = await fit(examples, { scorers: [overlap] })
    const broken = { ...overlap, score: ([{ text }]) => Promise.reject(new TypeError(text)) }
    const verdict = await createGate({ calibration, plugins: [broken] }).filter(answer)
    expect(verdict.status).toBe('withheld')
    expect(JSON.stringify(verdict)).not.toContain('kettle')
    await expect(fit(examples, { scorers: [broken] })).rejects.toThrow(/TypeError: \w+/)
  })

  it.each([[[Number.NaN, 1]], [[1]], [[null, 1]], [['1', '1']], [undefined]])(
    'never counts %j as support',
    async (scores) => {
      const calibration = await fit(examples, { scorers: [overlap], combine: 'mean' })
      const plugins = [{ ...overlap, score: () => scores }]
      expect((await createGate({ calibration, plugins }).filter(answer)).status).toBe('withheld')
    },
  )

  it('loads before it scores, and closes with the last gate that uses it', async () => {
    const events = []
    const loaded = {
      ...overlap,
      ready: async () => void events.push('ready'),
      close: () => void events.push('close'),
      score: (...given) => (events.at(-1) === 'ready' ? score(...given) : []),
    }
    const calibration = await fit(examples, { scorers: [loaded], combine: 'mean' })
    expect(events).toEqual(['ready', 'close'])
    const [first, second] = [0, 1].map(() => createGate({ calibration, plugins: [loaded] }))
    await first.ready()
    expect((await second.filter(answer)).status).toBe('checked')
    await first.close()
    expect(events).toEqual(['ready', 'close', 'ready'])
    await second.close()
    expect(events.at(-1)).toBe('close')
  })

  it('is refused when it is malformed, or takes a built-in name', async () => {
    expect(() => defineScorer({ name: 'a,b', version: 1, score })).toThrow(/name: expected letters/)
    expect(() => defineScorer({ name: 'a', version: 1 })).toThrow(/score: expected a function/)
    const scorers = [{ name: 'grounding', version: 9, score }]
    await expect(fit(examples, { scorers })).rejects.toThrow('Two scorers are named "grounding"')
  })
})

it('a gate in shadow mode changes nothing, and promises nothing', async () => {
  const calibration = await fit(examples, { combine: 'mean', streaming: true })
  const gate = createGate({ calibration, mode: 'shadow' })
  const verdict = await gate.filter(answer)
  expect(verdict).toMatchObject({ status: 'unchecked', text: answer.response, removed: 1 })
  expect(verdict.guarantee).toBeUndefined()
  expect(await gate.open(answer).finish(answer.response)).toEqual({ verdict, edits: [] })
})
