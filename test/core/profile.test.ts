import { describe, expect, it } from 'vitest'
import { checkReport } from '../../src/batch/report.ts'
import { readThreshold } from '../../src/core/threshold.ts'
import { createGate, fit } from '../../src/index.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'
import { simulatedExamples, trueCoverage } from '../support/simulate.ts'
import { shareOf } from '../support/trials.ts'

const PLAIN = { combine: 'mean' } as const

/** Chats whose source grows with each turn. A false sentence is made of words that it may hold. */
function chat(seed: number) {
  const random = seededRandom(seed, 'chat')
  const word = () => `w${[...Math.floor(random() * 900).toString(26)].map(letter).join('')}o`
  const letter = (digit) => String.fromCharCode(97 + Number.parseInt(digit, 26))
  const words = (length) => Array.from({ length }, word)
  return (turn: number, more = 0) => {
    const source = words(60 * (turn + 1) + more)
    const response = `The ${source.slice(0, 6).join(' ')}. `
    const untrue = `The ${words(6).join(' ')}.`
    return {
      context: `${source.join(' ')}.`,
      response: response + untrue,
      errors: [[response.length, response.length + untrue.length]],
      turn,
    }
  }
}

describe.each([
  ['a later turn of a chat', [3], /none was past turn 0/],
  ['a much longer source', [0, 2000], /source is longer/],
])('%s', (_, unlike, warning) => {
  it('fails more often, so it is warned of, and a policy may withhold it', async () => {
    const draw = chat(1)
    const examples = Array.from({ length: 300 }, () => draw(0))
    const calibration = await fit(examples, { ...PLAIN, streaming: true })
    const run = (settings, ...kind) => {
      const gate = createGate({ calibration, ...settings })
      return Promise.all(Array.from({ length: 100 }, () => gate.filter(draw(...kind))))
    }
    const fails = ({ status, claims }) => status === 'checked' && claims[1].kept
    const [usual, warned] = [await run({}, 0), await run({}, ...unlike)]
    expect(shareOf(warned, fails)).toBeGreaterThan(0.2)
    expect(shareOf(warned, (each) => fails(each) && !each.warnings)).toBe(0)
    expect(warned[0].warnings.join(' ')).toMatch(warning)
    expect(warned[0].guarantee.statement).toMatch(/unlike the examples.*may not hold/)
    expect(usual.filter(({ warnings }) => warnings)).toEqual([])

    const strict = { onUnusual: 'withhold' }
    expect(shareOf(await run(strict, ...unlike), ({ kept }) => kept === 0)).toBe(1)
    expect(shareOf(await run(strict, 0), ({ status }) => status === 'checked')).toBe(1)
    const answer = draw(...unlike)
    const stream = createGate({ calibration, ...strict }).open(answer)
    expect(await stream.push(answer.response)).toBe('')
    expect((await stream.finish(answer.response)).verdict).toMatchObject({
      status: 'withheld',
      reason: expect.stringMatching(/unlike the calibration's examples/),
    })
  })
})

it("takes a report's sections for no later turns of a chat", async () => {
  const draw = chat(2)
  const examples = Array.from({ length: 30 }, () => draw(0))
  const gate = createGate({ calibration: await fit(examples, PLAIN) })
  const { context, response } = draw(0)
  const { sections } = await checkReport(`${response}\n\n`.repeat(4), { id: 'r', context }, gate)
  expect(sections.length).toBeGreaterThan(1)
  expect(sections.flatMap(({ verdict }) => verdict.warnings ?? [])).toEqual([])
})

describe('a feature past its range', () => {
  /** Answers get easier as `size` goes from 0 to 1, and no easier after that. */
  const errorRateAt = (size) => 0.9 - 0.6 * Math.min(1, size)
  const draw = (seed) => {
    const random = seededRandom(seed, 'size')
    return Array.from({ length: 300 }, (_, at) => {
      const size = random()
      const world = { errorRate: errorRateAt(size), fields: { features: { size } } }
      return simulatedExamples(1, 1000 * seed + at, world)[0]
    })
  }
  const at = (size, seed = 0) => simulatedExamples(1, -seed, { fields: { features: { size } } })[0]

  it.each([{}, { method: 'crc' }, { retain: 0.2 }])('lowers no threshold: %j', async (options) => {
    const shortfalls = []
    for (let seed = 0; seed < 12; seed++) {
      const calibration = await fit(draw(seed), { ...PLAIN, features: 'size', seed, ...options })
      const gate = createGate({ calibration })
      const far = await gate.filter(at(4, seed))
      const coverage = trueCoverage(readThreshold(far.threshold), { errorRate: errorRateAt(4) })
      shortfalls.push(far.guarantee.level - coverage)
      expect(far.warnings).toEqual([expect.stringContaining('"size" is outside')])
    }
    expect(mean(shortfalls)).toBeLessThan(0)
  })

  it('is warned of even if no threshold follows it', async () => {
    const gate = createGate({ calibration: await fit(draw(1), PLAIN) })
    expect((await gate.filter(at(-3))).warnings).toHaveLength(1)
    expect((await gate.filter(at(1.01))).warnings).toBeUndefined()
  })
})

it.each([
  ['German', 'Die Fähre legt um zwölf Uhr ab, und das Essen ist nicht im Preis enthalten.'],
  ['French', "Le bateau part à midi, et le repas n'est pas compris dans le prix du billet."],
  ['Spanish', 'El barco sale al mediodía y la comida no está incluida en el precio del billete.'],
  ['Dutch', 'De veerboot vertrekt om twaalf uur en het eten is niet bij de prijs inbegrepen.'],
  [undefined, 'The film "La vie est belle" was shown in Los Angeles, and it won a prize.'],
  [undefined, 'Oslo, 12:00.'],
])('warns of a language that no example was in: %s', async (language, response) => {
  const examples = Array.from({ length: 20 }, (_, at) => ({
    response: `The ferry leaves at ${at}, and it is the last of the day.`,
    errors: [],
  }))
  const gate = createGate({ calibration: await fit(examples, PLAIN) })
  expect((await gate.filter({ response })).warnings).toEqual(
    language && [expect.stringContaining(`in ${language}`)],
  )
})
