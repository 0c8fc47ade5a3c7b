import { expect, it } from 'vitest'
import { createGate, fit } from '../../src/index.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { words } from '../support/answers.ts'

const CARGO = 'timber copper barley marble cotton amber pepper leather salt wool'.split(' ')
const UNBACKED = 'violins lanterns saddles mirrors carpets kettles ladders'.split(' ')
const context = `The ship carries ${CARGO.join(', ')}.`

/** The opening scores highest by itself, and is tied to the facts that follow it. */
function draw(random) {
  const isHard = random() < 0.5
  const facts = Array.from({ length: 3 }, () => {
    const share = isHard ? 0.55 : 0.9
    const pick = (list) => list[Math.floor(random() * list.length)]
    const goods = Array.from({ length: 6 }, () => pick(random() < share ? CARGO : UNBACKED))
    return {
      text: `The ship carries ${goods.join(', ')}.`,
      label: random() < (isHard ? 0.4 : 0.98),
    }
  })
  const opening = 'Thanks for asking!'
  const response = `${opening}\n\n${facts.map(({ text }) => text).join(' ')}`
  const errors = facts
    .filter(({ label }) => !label)
    .map(({ text }) => [response.indexOf(text), response.indexOf(text) + text.length])
  return { prompt: `Cargo ${random()}`, context, response, errors }
}

async function stream(gate, { prompt, response }) {
  const open = gate.open({ prompt, context })
  for (const piece of words(response)) await open.push(piece)
  return (await open.finish(response)).verdict
}

it.each([
  [{ method: 'full' }],
  [{ method: 'conditional', features: ['firstScore'] }],
  [{ method: 'local' }],
  [{ retain: 0.7 }],
])('under %j, a stream gets the threshold and level that were calibrated', async (options) => {
  const random = seededRandom(3)
  const next = () => draw(random)
  const calibration = await fit(Array.from({ length: 150 }, next), {
    ...options,
    combine: 'mean',
    streaming: true,
  })
  const gate = createGate({ calibration })
  let kept = 0
  for (const answer of Array.from({ length: 10 }, next)) {
    const streamed = await stream(gate, answer)
    expect(streamed).toEqual(await gate.filter(answer))
    kept += streamed.kept
  }
  expect(kept).toBeGreaterThan(5)
})
