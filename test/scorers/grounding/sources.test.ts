import { afterEach, expect, it, vi } from 'vitest'
import { noUsage } from '../../../src/core/scorer.ts'
import { findEvidence } from '../../../src/scorers/evidence.ts'
import { createGrounding } from '../../../src/scorers/grounding/scorer.ts'
import { Source } from '../../../src/scorers/lexical/source.ts'
import { seededRandom } from '../../../src/stats/random.ts'

const grounding = createGrounding()

function score(texts: string[], context: string, prompt = '') {
  const claims = texts.map((text) => ({ text }))
  return grounding.score(claims, { prompt, context, response: '' }, { usage: noUsage() })
}

/** Paragraphs of every kind that is read together with its neighbours. */
function writeParagraphs(count: number, seed: number): string {
  const random = seededRandom(seed)
  const pick = (items) => items[Math.floor(random() * items.length)]
  const number = () => Math.floor(random() * 300)
  const kinds = [
    () => `Depot ${number()} ships ${number()} crates. It does not stock ${pick(['tea', 'salt'])}`,
    () => `It opens on ${pick(['Monday', 'Friday'])} at ${1 + (number() % 9)} am;`,
    () => `Does depot ${number()} ship salt?`,
    () => `Yes, depot ${number()} ships tea [${number()}].`,
    () => `depot,crates\n${number()},${number()}\n${number()},${number()}`,
    () => `{"depot": ${number()}, "salt": false}\n`,
  ]
  return Array.from({ length: count }, () => pick(kinds)()).join('\n\n')
}

/** Pushes all else out of the cache. */
function forget() {
  for (const letter of 'abcd') score([], `${letter} `.repeat(20_000))
}

function countIndexed(): () => number {
  const load = vi.spyOn(Source.prototype, 'load')
  return () => load.mock.calls.reduce((sum, [texts]) => sum + texts.join('').length, 0)
}

afterEach(() => vi.restoreAllMocks())

const SHARED = writeParagraphs(1500, 1)
const PLACES = {
  alone: () => SHARED,
  'after its own': (own) => `${own}\n\n${SHARED}`,
  'before its own': (own) => `${SHARED}\n\n${own}`,
}

it.each(Object.keys(PLACES))(
  'indexes a large source %s at most twice for many answers',
  (place) => {
    forget()
    const indexed = countIndexed()
    for (let answer = 0; answer < 30; answer++) {
      score(
        ['Depot 7 ships tea.'],
        PLACES[place](`Order ${answer} is late.`),
        `Note ${answer}. Why?`,
      )
    }
    expect(indexed()).toBeGreaterThan(SHARED.length / 2)
    expect(indexed()).toBeLessThan(2.5 * SHARED.length)
  },
)

it.each(Object.keys(PLACES))('scores a source %s the same, whatever is cached', (place) => {
  const contexts = Array.from({ length: 8 }, (_, seed) =>
    PLACES[place](writeParagraphs(6, seed + 2)),
  )
  const check = (context: string) => {
    const paragraphs = context.split('\n\n')
    const texts = [...paragraphs.slice(0, 10), ...paragraphs.slice(-10)].flatMap((text) => [
      text,
      `${text.replace('not ', '')} crates of salt`,
    ])
    const claims = texts.map((text) => ({ text }))
    return [score(texts, context), findEvidence(claims, { context, prompt: '' })]
  }
  const cached = contexts.map(check)
  const fresh = contexts.map((context) => {
    forget()
    return check(context)
  })
  expect(cached).toEqual(fresh)
})

it('notices a change in the middle of a source that it has indexed', () => {
  const [before, after] = ['The ferry sails.', 'The ferry sinks.'].map(
    (fact) => `${SHARED}\n\n${fact}\n\n${SHARED}`,
  )
  expect(score(['The ferry sails.'], before)[0][0]).toBe(1)
  expect(score(['The ferry sails.'], after)[0][0]).toBeLessThan(0.6)
})

it('finds a sentence at the end of a long source, though all its words are common', () => {
  const filler = 'The ferry sails at dawn. The bus leaves at noon. '.repeat(2000)
  expect(score(['The ferry leaves at noon.'], `${filler}The ferry leaves at noon.`)[0][0]).toBe(1)
})
