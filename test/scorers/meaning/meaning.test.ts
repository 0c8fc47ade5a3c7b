import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { createGate, evaluate, fit } from '../../../src/library.ts'
import { createMeaning } from '../../../src/scorers/meaning/meaning.ts'
import { scratchFolder } from '../../support/cli.ts'
import { hasModel, SMALL_MODEL, SMALL_SCORER } from '../../support/models.ts'
import { tinyExamples, tinyFiles, writeFiles } from './tiny-model.ts'

/** The processes that the test starts from now on. */
function watchProcesses() {
  const started = []
  const record = ({ process }) => started.push(process)
  subscribe('child_process', record)
  onTestFinished(() => void unsubscribe('child_process', record))
  return started
}

let weight = 4
/** Each has weights of its own, so that none finds another's readings in memory. */
async function fitTiny(settings = {}) {
  weight += 1 / 64
  const folder = writeFiles(scratchFolder(), tinyFiles({ weight }))
  const options = { scorers: `meaning:${folder}`, combine: 'mean', ...settings }
  return { folder, options, calibration: await fit(tinyExamples, options) }
}

function openGate(options) {
  const gate = createGate(options)
  onTestFinished(() => gate.close())
  return gate
}

const answer = (name) => ({
  context: 'There is a ferry.',
  response: `${name} says yes yes. ${name} says no.`,
})

describe.skipIf(!hasModel)('with the small model', () => {
  const scorer = createMeaning({}, SMALL_MODEL)
  beforeAll(() => scorer.ready(), 900_000)
  afterAll(() => scorer.close())

  const context =
    'Sorvan should be avoided during pregnancy. Brandt sold the mill to Okafor. The small tank holds 40 litres, and the large tank holds 90 litres.'

  it.each([
    ['Pregnant women should avoid Sorvan.', 'Sorvan is safe during pregnancy.'],
    ['Okafor bought the mill.', 'Okafor sold the mill to Brandt.'],
    ['The large tank holds 90 litres.', 'The small tank holds 90 litres.'],
  ])('supports "%s", and contradicts "%s"', async (...texts) => {
    const claims = texts.map((text) => ({ text }))
    const [[support], [, contradiction]] = await scorer.score(claims, { prompt: '', context }, {})
    expect(support).toBeGreaterThan(0.5)
    expect(contradiction).toBeGreaterThan(0.5)
  })

  it('removes a contradiction in the source’s own words, whole and streamed, after a fit that saw none', async () => {
    const examples = Array.from({ length: 40 }, (_, at) => {
      const good = `Boat ${at} leaves at dawn.`
      const response = `${good} Lobster is served at table ${at}.`
      return {
        context: `Boat ${at} departs at dawn. Tickets are sold on board.`,
        response,
        errors: [[good.length + 1, response.length]],
      }
    })
    const calibration = await fit(examples, {
      scorers: ['grounding', SMALL_SCORER],
      combine: 'logistic',
      streaming: true,
    })
    expect(calibration.scorers[1]).toMatchObject({
      weights: '4e4fc4977f8d29d2a164255c8f69b9d6c158deeb309bb5e70445b94666ccd9e9',
      precision: 'int8',
      evidence: expect.any(String),
    })
    const gate = openGate({ calibration })
    const response = 'Brandt sold the mill to Okafor. Sorvan is safe during pregnancy.'
    const verdict = await gate.filter({ context, response })
    expect(verdict.text).toBe('Brandt sold the mill to Okafor.')
    const stream = gate.open({ context, response: '' })
    for (const piece of response.match(/.{1,7}/g)) await stream.push(piece)
    expect((await stream.finish(response)).verdict.claims).toEqual(verdict.claims)
  })
})

it('names the default model’s weights before it downloads anything', () => {
  const started = watchProcesses()
  expect(createMeaning({ meaning: { precision: 'float32' } }).fingerprint).toMatchObject({
    weights: expect.stringMatching(/^06d6fd89/),
    precision: 'float32',
  })
  expect(started).toEqual([])
})

it('refuses a calibration whose model has changed', async () => {
  const { folder, calibration } = await fitTiny()
  writeFiles(folder, tinyFiles({ weight: 1 }))
  const gate = openGate({ calibration })
  await expect(gate.ready()).rejects.toThrow(
    /not the model that was expected: the weights.*fit again/,
  )
  expect((await gate.filter(answer('Ada'))).status).toBe('withheld')
})

it('reads no claim twice, and stores none of its text', async () => {
  const cache = new Map()
  const { options, calibration } = await fitTiny({ cache })
  expect(cache.size).toBe(60)
  expect(JSON.stringify([...cache])).not.toMatch(/ferry/i)

  const keeper = openGate({ calibration })
  const started = watchProcesses()
  await keeper.ready()
  const send = vi.spyOn(started[0], 'send')
  expect((await fit(tinyExamples, { ...options, cache: undefined })).id).toBe(calibration.id)
  await evaluate(tinyExamples, { ...options, splits: 3 })
  expect(send).not.toHaveBeenCalled()
  await keeper.filter(answer('Bo'))
  expect(send).toHaveBeenCalledTimes(2)

  for (const key of cache.keys()) cache.set(key, '{"support":0.25,"contradiction":0}')
  const { claims } = await openGate({ calibration, cache }).filter(tinyExamples[0])
  expect(claims[0].score).toBeCloseTo(0.25)
})

it('shares one process among gates, and ends it with the last', async () => {
  const { calibration } = await fitTiny()
  const started = watchProcesses()
  const [first, second] = [openGate({ calibration }), openGate({ calibration })]
  await Promise.all([first.ready(), second.ready()])
  await first.close()
  expect((await second.filter(answer('Cy'))).text).toBe('Cy says yes yes.')
  await second.close()
  expect(started.map(({ signalCode }) => signalCode)).toEqual(['SIGKILL'])
})

it('withholds what the queue has no room for, though grounding works, and then recovers', async () => {
  const folder = writeFiles(scratchFolder())
  const calibration = await fit(tinyExamples, { scorers: ['grounding', `meaning:${folder}`] })
  const gate = openGate({ calibration, meaning: { queue: 2 } })
  await gate.ready()
  const verdicts = await Promise.all(['Di', 'Ed', 'Flo'].map((name) => gate.filter(answer(name))))
  expect(verdicts.map(({ reason }) => /busy.*CLAIMGATE_MODEL_QUEUE/.test(reason))).toEqual([
    false,
    false,
    true,
  ])
  expect(verdicts[2].status).toBe('withheld')
  expect((await gate.filter(answer('Flo'))).claims).toHaveLength(2)
})

it('withholds the answer whose process dies, and starts another for the next', async () => {
  const { folder, calibration } = await fitTiny()
  const started = watchProcesses()
  const gate = openGate({ calibration })
  await gate.ready()
  vi.spyOn(started[0], 'send').mockImplementation(() => started[0].kill('SIGKILL'))
  expect(await gate.filter(answer('Gus'))).toMatchObject({
    status: 'withheld',
    reason: expect.stringMatching(/process stopped/),
  })
  expect((await gate.filter(answer('Gus'))).text).toBe('Gus says yes yes.')

  started[1].kill('SIGKILL')
  await once(started[1], 'exit')
  rmSync(`${folder}/onnx`, { recursive: true })
  expect((await gate.filter(answer('Hal'))).status).toBe('withheld')
})

it('stops reading for a caller that has left', async () => {
  const { calibration } = await fitTiny()
  const started = watchProcesses()
  const gate = openGate({ calibration })
  await gate.ready()
  const left = new AbortController()
  const send = vi.spyOn(started[0], 'send')
  started[0].once('message', () => left.abort())
  await expect(gate.filter(answer('Ivy'), { signal: left.signal })).rejects.toThrow(/aborted/)
  expect(send).toHaveBeenCalledTimes(1)
})
