import { describe, expect, it } from 'vitest'
import { boundFalseClaims, marginalTerms, stateGuarantee } from '../../src/core/guarantee.ts'
import { adaptGuarantee, brief } from '../../src/core/verdict.ts'
import { createGate, defineScorer, fit } from '../../src/index.ts'
import { seededRandom } from '../../src/stats/random.ts'
import {
  ANSWER,
  calibrations,
  DOLPHINS,
  FALLBACK,
  FERRY,
  SOURCE,
  TICKET,
} from '../protocols/wire.ts'
import { words } from '../support/answers.ts'

const calibration = calibrations.incremental

/** The verdict, which a stream must give too, and what the stream sent before its end. */
async function check(settings, response = ANSWER, request = {}) {
  const gate = createGate({ calibration, ...settings })
  const example = { context: SOURCE, ...request }
  const verdict = await gate.filter({ ...example, response })
  const stream = gate.open(example)
  let early = ''
  for (const piece of words(response)) early += await stream.push(piece)
  expect((await stream.finish(response)).verdict).toEqual(verdict)
  expect(verdict.text.startsWith(early)).toBe(true)
  return { ...verdict, early }
}

it.each([
  [{}, SOURCE],
  [{ cuts: 'marked' }, `${FERRY} […] ${TICKET}`],
  [{ cuts: 'marked', marker: '✂' }, `${FERRY} ✂ ${TICKET}`],
  [{ cuts: 'noted', note: 'Shortened.' }, `${SOURCE}\n\nShortened.`],
  [{ mode: 'flag' }, `${FERRY} ⟦unverified: ${DOLPHINS}⟧ ${TICKET}`],
  [{ mode: 'flag', language: 'de' }, `${FERRY} ⟦unbestätigt: ${DOLPHINS}⟧ ${TICKET}`],
  [{ mode: 'flag', mark: { open: '<u>', close: '</u>' } }, `${FERRY} <u>${DOLPHINS}</u> ${TICKET}`],
])('shows a cut as %j says', async (settings, text) => {
  const verdict = await check(settings)
  expect(verdict).toMatchObject({ text, kept: 2, removed: 1 })
  expect(verdict.early).toContain(FERRY)
})

it.each([{ cuts: 'loud' }, { minKept: 2 }, { marker: 'a\nb' }, { fallback: { German: 'Nein' } }])(
  'refuses %j, and names the setting',
  (settings) => {
    expect(() => createGate({ calibration, ...settings })).toThrow(Object.keys(settings)[0])
  },
)

describe('flag mode', () => {
  it('states a guarantee about the unmarked text', async () => {
    const { guarantee } = await check({ mode: 'flag' })
    expect(guarantee).toMatchObject({ about: 'unmarked', level: calibration.guarantee.level })
    expect(guarantee.statement).toMatch(/^[^.]*about the unmarked text only\. /)
    expect((await check({})).guarantee.statement).not.toContain('unmarked')
  })

  it('shows an answer that is all doubtful, whatever minKept says', async () => {
    expect(await check({ mode: 'flag', minKept: 0.5 }, DOLPHINS)).toMatchObject({
      status: 'checked',
      text: `⟦unverified: ${DOLPHINS}⟧`,
      kept: 0,
    })
  })

  it('leaves a false claim unmarked in one answer of ten, as it guarantees', async () => {
    const random = seededRandom(5)
    const draw = () => {
      const claims = Array.from({ length: 4 }, () => {
        const isTrue = random() < 0.8
        const score = Math.floor(1000 * (random() + (isTrue ? 0.5 : 0)))
        return { text: `It is ${isTrue ? 'right' : 'wrong'} ${score}.`, label: isTrue }
      })
      return {
        prompt: `${random()}`,
        response: claims.map(({ text }) => text).join(' '),
        claims,
      }
    }
    const digits = defineScorer({
      name: 'digits',
      version: 1,
      score: (claims) => claims.map(({ text }) => Number(/\d+/.exec(text)[0])),
    })
    let failures = 0
    for (let trial = 0; trial < 20; trial++) {
      const fitted = await fit(Array.from({ length: 199 }, draw), {
        scorers: [digits],
        combine: 'mean',
      })
      const gate = createGate({ calibration: fitted, plugins: [digits], mode: 'flag' })
      for (const answer of Array.from({ length: 100 }, draw)) {
        const { text } = await gate.filter(answer)
        failures += Number(text.replace(/⟦.*?⟧/g, '').includes('wrong'))
      }
    }
    // The standard error is 0.008.
    expect(Math.abs(failures / 2000 - 0.1)).toBeLessThan(0.025)
  })
})

describe('minKept', () => {
  it('withholds an answer that keeps less, and streams none of it', async () => {
    const verdict = await check({ minKept: 0.7 })
    expect(verdict).toMatchObject({ status: 'withheld', text: FALLBACK, kept: 0, early: '' })
    expect(verdict.reason).toContain('2 of 3')
  })

  it('shows one that keeps just that share', async () => {
    expect(await check({ minKept: 0.5 }, `${FERRY} ${DOLPHINS}`)).toMatchObject({ text: FERRY })
  })
})

it.each([
  [{ mode: 'enforce', minKept: 0 }, 'shown'],
  [{ mode: 'enforce', minKept: 0.5 }, undefined],
  [{ mode: 'flag', minKept: 0 }, undefined],
])('under %j, a guarantee among the answers shown is stated among: %s', (settings, among) => {
  const terms = marginalTerms('split', boundFalseClaims(0.9, 0), { level: 0.9, maxFalse: 0 })
  const fitted = stateGuarantee({ ...terms, among: 'shown', extent: { over: 'shown' } }, 'people')
  const stated = adaptGuarantee(fitted, settings)
  expect(stated.among).toBe(among)
  expect(stated.statement.includes('of all answers')).toBe(among === undefined)
})

describe('the fallback', () => {
  const GERMAN = 'Die Wale sind nicht weit von dem Hafen.'
  const fallback = { de: 'Weiß nicht.', default: 'No idea.' }

  it.each([
    [{}, DOLPHINS, FALLBACK],
    [{}, GERMAN, 'Ich konnte dazu keine Antwort überprüfen.'],
    [{}, '鲸鱼会飞。', '我无法核实这个问题的答案。'],
    [{}, 'Los Angeles has whales.', FALLBACK],
    [{ fallback }, GERMAN, 'Weiß nicht.'],
    [{ fallback }, 'Les baleines sont dans le port.', 'No idea.'],
    [{ fallback, language: 'de-AT' }, DOLPHINS, 'Weiß nicht.'],
    [{ fallback: 'Sorry.' }, GERMAN, 'Sorry.'],
  ])('under %j, for %j', async (settings, response, text) => {
    expect(await check(settings, response)).toMatchObject({ status: 'withheld', text })
  })

  it("takes the prompt's language if the answer is too short to tell", async () => {
    const { text } = await check({ fallback }, '1742.', { prompt: 'Wie alt ist der Hafen?' })
    expect(text).toBe('Weiß nicht.')
  })
})

describe('evidence', () => {
  it('places each kept claim in the source and in the text that is shown', async () => {
    const context = `Timetable follows. ${SOURCE}`
    const { claims, text } = await check({ evidence: true, cuts: 'marked' }, ANSWER, { context })
    expect(claims.map(({ evidence }) => evidence?.quote)).toEqual([FERRY, undefined, TICKET])
    for (const { evidence, text: own } of claims.filter(({ kept }) => kept)) {
      expect(evidence.field).toBe('context')
      expect(context.slice(...evidence.span)).toBe(own)
      expect(text.slice(...evidence.shownAt)).toBe(own)
    }
  })

  it('is given only on request, and a brief verdict then names no removed claim', async () => {
    const gate = createGate({ calibration })
    const example = { context: SOURCE, response: ANSWER }
    expect(brief(await gate.filter(example))).not.toHaveProperty('evidence')
    const asked = brief(await gate.filter(example, { evidence: true }))
    expect(asked.evidence.map(({ claim }) => claim)).toEqual([FERRY, TICKET])
    expect(JSON.stringify(asked)).not.toContain('Dolphins')
  })
})
