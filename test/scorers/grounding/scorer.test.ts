import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { noUsage } from '../../../src/core/scorer.ts'
import { createGrounding } from '../../../src/scorers/grounding/scorer.ts'

const grounding = createGrounding()
const run = { usage: noUsage() }

function rowsOf(texts: string[], context: string, prompt = '') {
  const claims = texts.map((text) => ({ text }))
  return grounding.score(claims, { prompt, context, response: '' }, run) as number[][]
}

function signalsOf(text: string, context: string, prompt = '') {
  const [row] = rowsOf([text], context, prompt)
  return Object.fromEntries(grounding.signals.map((name, index) => [name, row[index]]))
}

const LEAFLET = `Adults take 200 mg, and children take 50 mg. It should be avoided during pregnancy.
Velorin lowers blood pressure and raises the heart rate. It does not cause drowsiness.
The tablets must be stored below 25 degrees. Velorin is taken twice a day with food.`
const NEWS = `Brightwell sued Okada Systems in 2021. Lena Voss founded Brightwell, and Raj Patel
founded Okada Systems. Brightwell moved from Dublin to Lisbon in 2018. Both firms are listed in London.
The board did not approve the merger. Denton has never won the cup. Wolves hunt deer in the valley.`
const TERMS = `The Basic plan costs 9 dollars a month and includes 5 GB. The Pro plan costs 29 dollars a month
and includes 100 GB. The Pro plan is faster than the Basic plan. Data is encrypted at rest.
Requests time out after 30 seconds. Some regions support IPv6. Entry is free for children under 12.
Dogs are not permitted, except guide dogs. Admins can delete projects, but members cannot.
Free accounts may send up to 100 requests a minute, and paid accounts up to 2,000.`
const GERMAN =
  'Hunde sind im Laden nicht erlaubt. Der Umsatz stieg um 8 Prozent. Der Versand ist ab 40 Euro kostenlos.'
const CHINESE = '青山公司于2015年成立。公司收入增长了12%。商店周日不营业。'
const CSV = 'name,department,salary\nAmira Noor,Sales,54000\nJonas Berg,Finance,61000'
const MARKDOWN =
  '| Model | Range (km) | Seats |\n|---|---|---|\n| Aster | 410 | 5 |\n| Cirro | 280 | 2 |'

describe('a contradiction', () => {
  it.each([
    ['Velorin causes drowsiness.', 'It will not make you drowsy.', LEAFLET],
    ['It is safe during pregnancy.', 'Do not take it during pregnancy.', LEAFLET],
    ['Velorin raises blood pressure.', 'Velorin reduces blood pressure.', LEAFLET],
    ['The tablets must be stored above 25 degrees.', 'Keep the tablets under 25 degrees.', LEAFLET],
    ['Children take 200 mg.', 'The dose for children is 50 mg.', LEAFLET],
    [
      'Adults take 50 mg, and children take 200 mg.',
      'Children take 50 mg, and adults take 200 mg.',
      LEAFLET,
    ],
    ['Velorin is taken once a day with food.', 'Take Velorin with food.', LEAFLET],
    ['Okada Systems sued Brightwell in 2021.', 'Okada Systems was sued by Brightwell.', NEWS],
    ['Brightwell was sued by Okada Systems.', 'In 2021 Brightwell sued Okada Systems.', NEWS],
    ['Deer hunt wolves in the valley.', 'Deer are hunted by wolves.', NEWS],
    ['Raj Patel founded Brightwell.', 'Lena Voss is the founder of Brightwell.', NEWS],
    ['Brightwell moved from Lisbon to Dublin.', 'Brightwell moved to Lisbon from Dublin.', NEWS],
    ['Only Brightwell is listed in London.', 'Brightwell is listed in London.', NEWS],
    ['The board approved the merger.', 'The board rejected the merger.', NEWS],
    ['Denton has won the cup.', 'Denton has yet to win the cup.', NEWS],
    ['The Pro plan includes 5 GB.', 'The Basic plan comes with 5 GB.', TERMS],
    ['The Basic plan costs 29 dollars a month.', 'The Basic plan and the Pro plan', TERMS],
    [
      'The Basic plan is faster than the Pro plan.',
      'The Basic plan is slower than the Pro plan.',
      TERMS,
    ],
    ['Data is unencrypted at rest.', 'Data is encrypted.', TERMS],
    ['Requests time out after 30 minutes.', 'Requests time out after thirty seconds.', TERMS],
    ['Requests time out after 45 seconds.', 'The timeout is 30 seconds.', TERMS],
    ['All regions support IPv6.', 'Not all regions support IPv6.', TERMS],
    ['Entry is free for all children.', 'Entry is free for all children under 12.', TERMS],
    ['Dogs are permitted.', 'Guide dogs are allowed.', TERMS],
    ['Admins cannot delete projects.', 'Members cannot delete projects.', TERMS],
    [
      'Free accounts may send 2,000 requests a minute.',
      'Paid accounts can send 2,000 requests a minute.',
      TERMS,
    ],
    ['Hunde sind im Laden erlaubt.', 'Hunde sind im Laden verboten.', GERMAN],
    ['Der Umsatz sank um 8 Prozent.', 'Der Umsatz ist um 8 Prozent gestiegen.', GERMAN],
    ['商店周日营业。', '周日商店不营业。', CHINESE],
    ['公司收入下降了12%。', '公司收入增加了12%。', CHINESE],
    ['Jonas Berg has a salary of 54,000.', 'Jonas Berg earns 61,000.', CSV],
    ['Amira Noor works in Finance.', 'Amira Noor works in Sales.', CSV],
    ['The Cirro has 5 seats.', 'The Cirro has 2 seats.', MARKDOWN],
    ['The Cirro has 280 seats.', 'The Cirro has a range of 280 km.', MARKDOWN],
  ])('is found in "%s", and not in "%s"', (wrong, right, context) => {
    const [against, backed] = [signalsOf(wrong, context), signalsOf(right, context)]
    expect(against.contradiction).toBeGreaterThanOrEqual(0.5)
    expect(backed.contradiction).toBeLessThan(0.5)
    expect(backed.grounding).toBeGreaterThan(2 * against.grounding)
  })
})

describe('a copy', () => {
  it.each([
    ['It does not cause drowsiness.', LEAFLET],
    ['It does not cause drowsiness.[^1]', LEAFLET],
    ['2. **Data is encrypted at rest** [doc1].', TERMS],
    ['Lena Voss founded Brightwell, and Raj Patel founded Okada Systems.', NEWS],
    ['Der Versand ist ab 40 Euro kostenlos [3].', GERMAN],
    ['商店周日不营业。[^2]', CHINESE],
    ['Entry is free.', `${'Entry is not free on holidays. '.repeat(5)}Entry is free.`],
  ])('of a whole sentence scores 1: %s', (claim, context) => {
    expect(signalsOf(claim, context)).toMatchObject({ grounding: 1, copy: 1, contradiction: 0 })
  })

  it.each([
    ['Entry is free.', 'Entry is free for children.'],
    ['The bridge is safe.', 'It is false that the bridge is safe.'],
    ['The bridge is safe.', 'The bridge is safe? Nobody knows.'],
    ['The margin was 3%.', 'The margin was -3%.'],
    ['It costs $5.', 'It costs €5.'],
  ])('"%s" is none of "%s"', (claim, context) => {
    expect(signalsOf(claim, context).copy).toBe(0)
  })
})

describe("the user's question", () => {
  const PREMISE = 'Velorin cures migraines within an hour.'

  it.each([
    'Is it true that Velorin cures migraines within an hour?',
    'why does velorin cure migraines within an hour',
    'Velorin cures migraines within an hour. Is that right?',
    'Explain why Velorin cures migraines within an hour.',
    'I heard that Velorin cures migraines within an hour. What dose do I need?',
  ])('gives no support: %s', (prompt) => {
    expect(signalsOf(PREMISE, LEAFLET, prompt)).toEqual(signalsOf(PREMISE, LEAFLET))
  })

  it('gives none from an earlier turn either', () => {
    const context = `${LEAFLET}\n\nDoes Velorin cure migraines within an hour?`
    expect(signalsOf(PREMISE, context)).toEqual(signalsOf(PREMISE, LEAFLET))
  })

  it('leaves a source that is pasted beside it', () => {
    const prompt = `Summarise this: ${LEAFLET}\nWhat is the dose?`
    expect(signalsOf('It does not cause drowsiness.', '', prompt).grounding).toBe(1)
  })
})

describe('wording', () => {
  it.each([
    ['Sales went up and expenses went down.', 'Revenue rose and costs fell.'],
    ['Shoppers can send parcels back.', 'Customers can return packages.'],
    ['The village has 3,000 people.', 'The village has 3 000 people.'],
    ['Gusts reach 5.6 knots.', 'Gusts reach 5.64 knots.'],
  ])('finds every word of "%s" in "%s"', (claim, context) => {
    expect(signalsOf(claim, context)).toMatchObject({ words: 1, contradiction: 0 })
  })

  it('takes no support from a synonym in an unrelated sentence', () => {
    const context = 'The ferry sails at dawn. Lorries queue outside.'
    expect(signalsOf('The ferry sails with trucks.', context).missing).toBeGreaterThan(0)
  })

  it('doubts added praise more than another added word', () => {
    const scoreOf = (word) => signalsOf(`The ${word} ferry sails.`, 'The ferry sails.').grounding
    expect(scoreOf('stunning')).toBeLessThan(scoreOf('wooden'))
  })
})

it('gives the same finite signals whole or streamed, whatever was scored in between', async () => {
  const pieces = `${TERMS} ${NEWS} ${CSV} ${MARKDOWN} 不 桥 - \\u00 9pm Friday to ${'9'.repeat(400)}`
  const text = fc
    .array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...pieces.split(' ')), weight: 5 },
        fc.string({ unit: 'binary', maxLength: 4 }),
      ),
      { size: 'medium' },
    )
    .map((words) => words.join(' '))
  const property = fc.asyncProperty(fc.array(text), text, text, async (texts, context, other) => {
    const whole = rowsOf(texts, context)
    const next = grounding.open?.({ prompt: '', context }, run)
    for (const [index, claim] of texts.entries()) {
      rowsOf([other], other)
      expect(await next?.([{ text: claim }])).toEqual([whole[index]])
      expect(whole[index].filter(Number.isFinite)).toHaveLength(grounding.signals.length)
      expect(whole[index][0]).toBeGreaterThan(0)
      expect(whole[index][0]).toBeLessThanOrEqual(1)
    }
  })
  await fc.assert(property, { seed: 1, numRuns: 120 })
})

it('gives the signals that stored calibrations of this version were fitted on', () => {
  const claims = [
    'Karl Brandt built the popular Pro plan, which is always quicker, in 1923.',
    'The Cirro has 5 seats.',
  ]
  const rows = rowsOf(claims, `${TERMS}\n\n${MARKDOWN}`).map((row) =>
    row.map((signal) => signal.toFixed(2)).join(' '),
  )
  expect(grounding.fingerprint.version).toBe(2)
  expect(rows).toMatchInlineSnapshot(`
    [
      "0.13 0.41 0.33 0.41 1.79 0.00 1.39 0.00 1.00 0.69 0.69 0.00 0.00 0.00 1.10 0.69 0.00 0.00 0.00 0.00 0.00 0.00 0.08 4.37 0.00 0.00 0.00 0.00 0.00 0.43 0.69 1.00 0.00",
      "0.06 1.00 0.20 0.71 0.00 0.00 0.00 0.00 0.00 0.69 0.00 0.69 0.00 0.00 0.69 0.00 0.00 0.69 0.00 0.00 0.00 0.00 0.08 4.37 0.00 1.00 0.00 0.69 0.69 0.75 0.00 0.00 0.00",
    ]
  `)
})
