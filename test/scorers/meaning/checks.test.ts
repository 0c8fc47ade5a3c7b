// What the model is shown. Its readings are set by each test, to see what becomes of them.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { createChecker, SIGNALS } from '../../../src/scorers/meaning/checks.ts'

const SUPPORTS = { support: 0.9, contradiction: 0.02 }
const DENIES = { support: 0.02, contradiction: 0.9 }

async function check(
  context: string,
  claims: string[],
  { prompt = '', readings = [SUPPORTS] } = {},
) {
  const pairs: [string, string][] = []
  const rows = await createChecker({ prompt, context }, async (pair) => {
    pairs.push(pair)
    return readings[pairs.length - 1] ?? readings.at(-1)
  })(claims)
  return { rows, pairs, evidence: pairs[0]?.[0], statements: pairs.map(([, text]) => text) }
}

const filler = (count) =>
  Array.from({ length: count }, (_, at) => `Crate ${at} holds plain rope.`).join(' ')

describe('evidence', () => {
  it('is found anywhere in a long source, and stays short', async () => {
    const source = `${filler(9000)} The lighthouse was painted green in May. ${filler(50)}`
    const { evidence } = await check(source, ['Someone painted the lighthouse red.'])
    expect(evidence).toContain('The lighthouse was painted green in May.')
    expect(evidence.length).toBeLessThan(300)
  })

  it('is found in a source with no stops at all', async () => {
    const { evidence } = await check(`${'rope '.repeat(5000)}green lighthouse`, [
      'The lighthouse is red.',
    ])
    expect(evidence).toContain('green lighthouse')
    expect(evidence.length).toBeLessThan(700)
  })

  it('brings together passages that lie far apart', async () => {
    const source = `Mira founded the yard. ${filler(200)} The yard closed in 1990.`
    const { evidence } = await check(source, ['The yard that Mira founded closed in 1990.'])
    expect(evidence).toMatch(/Mira founded the yard.*closed in 1990/)
  })

  it('keeps a question with its answer', async () => {
    const { evidence } = await check(`${filler(40)}\nCan dogs come aboard?\nNo.\n${filler(40)}`, [
      'Dogs can come aboard.',
    ])
    expect(evidence).toContain('Can dogs come aboard? No.')
  })

  it('leaves out the paragraph on another name', async () => {
    const source =
      'Tarn is a sedative. It harms the liver.\nOsk is a vitamin. It is gentle on the liver.'
    const { pairs } = await check(source, ['Tarn is gentle on the liver.'], { readings: [DENIES] })
    expect(pairs.map(([evidence]) => evidence)).toEqual(['Tarn is a sedative. It harms the liver.'])
  })

  it.each([
    ['CSV', 'port,berths\nOslo,12\nBergen,7'],
    ['CSV in a fence', '```csv\nport,berths\nOslo,12\nBergen,7\n```'],
    ['CSV with a title and a gap', 'Our harbours\nport,berths\nOslo,12\n \nBergen,7'],
    ['TSV', 'port\tberths\r\nOslo\t12\r\nBergen\t7'],
    ['Markdown', '| port | berths |\n|---|--:|\n| Oslo | 12 |\n| Bergen | 7 |'],
    ['JSON', '[{"port": "Oslo", "berths": 12}, {"port": "Bergen", "berths": 7}]'],
    ['Python', "[{'port': 'Oslo', 'berths': 12}, {'port': 'Bergen', 'berths': 7}]"],
  ])('reads the right row of %s as a sentence', async (_, source) => {
    expect((await check(source, ['Bergen has 7 berths.'])).evidence).toBe(
      'port: Bergen; berths: 7.',
    )
  })

  it('spells out keys, dates and hours, and shows a null only to a claim that it is unknown', async () => {
    const source = JSON.stringify({ openHours: '9:0-17:30', since: '2021-03-04', hasSauna: null })
    const { evidence } = await check(source, ['It has no sauna, and its hours date from 2021.'])
    expect(evidence).toBe('open hours: 9:00 AM to 5:30 PM; since: March 4, 2021.')
    expect((await check(source, ['Whether it has a sauna is unknown.'])).evidence).toContain(
      'has sauna: unknown',
    )
  })

  it('takes what a prompt states, and not what it asks', async () => {
    const claims = ['The pier is made of glass.']
    const asked = await check('', claims, { prompt: 'Why is the pier made of glass?' })
    expect([asked.pairs, asked.rows[0][0]]).toEqual([[], 0])
    const pasted = await check('', claims, {
      prompt: 'The pier is oak. It is old.\nIs it made of glass?',
    })
    expect(pasted.evidence).toBe('The pier is oak. It is old.')
  })
})

describe('a statement', () => {
  const SOURCE = 'Boats go from the north pier.'

  it.each([
    [['- The **pier** is long [1][^2] (passage 3).'], 'The pier is long.'],
    [['According to the passages, the pier is long.'], 'The pier is long.'],
    [['Mira Holt runs the pier.', 'She is strict.'], 'Mira Holt is strict.'],
    [['The pier is long.', 'Its planks are oak.'], "The pier's planks are oak."],
    [['The pier is long.', 'It is wise to walk slowly.'], 'It is wise to walk slowly.'],
    [['| Pier | Length |', '| North | 80 m |'], 'Pier: North; Length: 80 m.'],
  ])('is made to stand alone: %j', async (claims, expected) => {
    expect((await check(SOURCE, claims)).statements.at(-1)).toBe(expected)
  })

  it('takes a bare Yes or No from the question, and No is its denial', async () => {
    const prompt = 'Hello. Is the pier open?'
    const [yes, no] = [
      await check(SOURCE, ['Yes.'], { prompt }),
      await check(SOURCE, ['No.'], { prompt }),
    ]
    expect([yes.statements[0], no.statements[0]]).toEqual([
      'The pier is open.',
      'The pier is open.',
    ])
    expect([yes.rows[0].slice(0, 2), no.rows[0].slice(0, 2)]).toEqual([
      [0.9, 0.02],
      [0.02, 0.9],
    ])
  })

  it('is read to its end, and is as good as its worst part', async () => {
    const claim = `${'boats go and '.repeat(60)}pigs fly.`
    const { statements, rows } = await check(SOURCE, [claim], { readings: [SUPPORTS, DENIES] })
    expect(statements.join(' ')).toBe(claim)
    expect(rows[0].slice(0, 2)).toEqual([0.02, 0.9])
  })

  it('is the same whether claims come together or one at a time', async () => {
    const claims = ['Mira Holt runs the pier.', 'She is strict.', 'Her boats go north.']
    const pairs = []
    const next = createChecker(
      { prompt: '', context: SOURCE },
      async (pair) => pairs.push(pair) && SUPPORTS,
    )
    for (const claim of claims) await next([claim])
    expect(pairs).toEqual((await check(SOURCE, claims)).pairs)
  })
})

describe('the model', () => {
  it.each([
    [
      'The pier is shut in winter. It opens in May.',
      ['The pier is shut in winter.[^1]', 'It opens in May [doc2].'],
    ],
    ['Der Steg ist im Winter zu. Er ist alt.', ['Der Steg ist im Winter zu [1].']],
    ['码头冬天关闭。五月开放。', ['码头冬天关闭。[doc1]']],
  ])('is not asked about a copy of a whole sentence: %s', async (source, claims) => {
    const { pairs, rows } = await check(source, claims)
    expect(pairs).toEqual([])
    expect(rows.map(([support]) => support)).toEqual(claims.map(() => 1))
  })

  it.each([
    ['part of a sentence', 'It is false that the pier is shut.', ['The pier is shut.']],
    [
      'a copy whose "it" is another',
      'The pier is old. The bridge is new. It is quite safe.',
      ['The pier is old.', 'It is quite safe.'],
    ],
  ])('is asked about %s', async (_, source, claims) => {
    expect((await check(source, claims)).pairs).toHaveLength(1)
  })

  it('overrules a contradiction in words only when it is all but sure', async () => {
    const isSure = async (support) => {
      const { rows } = await check('The pier is shut.', ['The pier is not open.'], {
        readings: [{ support, contradiction: 0 }],
      })
      return rows[0][SIGNALS.indexOf('sure')]
    }
    expect([await isSure(0.97), await isSure(0.99)]).toEqual([0, 1])
  })

  it('takes a wider look only without support, and a contradiction must survive it', async () => {
    const [source, claims] = [filler(100), ['Crate 50 holds silk.']]
    expect((await check(source, claims)).pairs).toHaveLength(1)
    const { pairs, rows } = await check(source, claims, { readings: [DENIES, SUPPORTS] })
    expect(pairs[1][0].length).toBeGreaterThan(2 * pairs[0][0].length)
    expect(rows[0][1]).toBe(0.02)
    expect(rows[0][0]).toBeLessThan(0.5)
    expect((await check(source, claims, { readings: [DENIES] })).rows[0][1]).toBe(0.9)
  })
})

// Stored calibrations rest on these pairs. If this fails, keep the old way as the old version.
it('shows the model what version 1 always has', async () => {
  const hash = createHash('sha256')
  for (const line of readFileSync('examples/synthetic.jsonl', 'utf8').trim().split('\n')) {
    const { prompt, context, claims } = JSON.parse(line)
    const texts = claims.map(({ text }) => text)
    const { pairs, rows } = await check(context, texts, { prompt, readings: [DENIES] })
    hash.update(JSON.stringify([pairs, rows.flat().map((signal) => signal.toFixed(6))]))
  }
  expect(hash.digest('hex').slice(0, 16)).toMatchInlineSnapshot(`"0bc48e2df87b35f5"`)
})
