import { Hono } from 'hono'
import { expect, it } from 'vitest'
import { catalog } from '../src/catalog.ts'
import { contentHash } from '../src/core/content-hash.ts'
import { readCalibration } from '../src/formats/calibration.ts'
import { claimgate, createGate, filterReport, parseCalibration, replay } from '../src/index.ts'
import { createMeaning } from '../src/scorers/meaning/meaning.ts'
import {
  ANSWER,
  CHAT,
  ferryExamples,
  INVENTED,
  SOURCE,
  SUPPORTED,
  startGateway,
} from './support/gateway.ts'

it.each(Object.keys(catalog.starters))(
  '%s is as its script wrote it, with a learned score that streams',
  (name) => {
    const { formatVersion: _version, id, ...content } = catalog.starters[name]
    expect(contentHash(content)).toBe(id)
    expect(parseCalibration(name)).toMatchObject({
      starter: name,
      streaming: true,
      guarantee: { level: 0, proven: false },
    })
    expect(content.provenance.training).toBeGreaterThan(0)
  },
)

it('uses the newest splitter and scorer', () => {
  const { splitter, scorers } = parseCalibration('starter')
  const newest = (table, name) =>
    Math.max(...table.filter((row) => row.name === name).map((row) => row.version))
  expect(splitter.version).toBe(newest(catalog.splitters, splitter.name))
  expect(scorers[0].version).toBe(newest(catalog.scorers, scorers[0].name))
})

it('screens an answer, and guarantees nothing of it', async () => {
  const gate = createGate({ calibration: 'starter' })
  const verdict = await gate.filter({ context: SOURCE, response: ANSWER })
  expect(verdict).toMatchObject({ status: 'screened', text: SUPPORTED })
  const withheld = await gate.filter({ context: SOURCE, response: INVENTED })
  expect(withheld.status).toBe('withheld')
  for (const each of [verdict, withheld]) expect(each).not.toHaveProperty('guarantee')
})

it('screens a stream, through the proxy', async () => {
  const { client } = await startGateway({ calibration: await readCalibration('starter') })
  const chunks = []
  for await (const chunk of await client.chat.completions.create({ ...CHAT, stream: true }))
    chunks.push(chunk)
  expect(chunks.map(({ choices }) => choices[0]?.delta.content ?? '').join('')).toBe(SUPPORTED)
  const [verdict] = chunks.find((chunk) => chunk.claimgate).claimgate.choices
  expect(verdict.status).toBe('screened')
  expect(verdict).not.toHaveProperty('guarantee')
})

it('screens in the middleware', async () => {
  const message = { role: 'assistant', content: ANSWER }
  const app = new Hono()
    .use(claimgate({ calibration: 'starter' }))
    .post('/v1/chat/completions', (c) =>
      c.json({ choices: [{ index: 0, message, finish_reason: 'stop' }] }),
    )
  const reply = await app.request('/v1/chat/completions', {
    method: 'POST',
    body: JSON.stringify(CHAT),
  })
  expect((await reply.json()).claimgate.choices[0].status).toBe('screened')
})

it('guarantees nothing of a report either', async () => {
  const text = Array.from({ length: 40 }, (_, at) => `# Part ${at}\n\n${ANSWER}\n`).join('\n')
  const report = await filterReport(text, { calibration: 'starter', context: SOURCE })
  expect(report.text).toContain(SUPPORTED)
  expect(JSON.stringify(report)).toContain('Nothing is guaranteed')
  expect(JSON.stringify(report)).not.toMatch(/"checked"|"level"/)
})

it('names the starters to one who misspells them, and has no level to adapt to', async () => {
  await expect(readCalibration('starter:nope')).rejects.toThrow('"starter"')
  await expect(replay(parseCalibration('starter'), ferryExamples)).rejects.toThrow(
    'guarantees nothing',
  )
})

it('has a starter with meaning that this release can serve', () => {
  const { scorers } = createGate({ calibration: 'starter:meaning' }).calibration
  expect(scorers).toEqual([parseCalibration('starter').scorers[0], createMeaning({}).fingerprint])
})
