import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { noUsage } from '../../../src/core/scorer.ts'
import { grounding1 } from '../../../src/scorers/grounding/version-1.ts'

const grounding = grounding1.create({}, '')
const run = { usage: noUsage() }

function rowsOf(texts: string[], context: string, prompt = '') {
  const claims = texts.map((text) => ({ text }))
  return grounding.score(claims, { prompt, context, response: '' }, run) as number[][]
}

function signalsOf(text: string, context: string, prompt = '') {
  const [row] = rowsOf([text], context, prompt)
  return Object.fromEntries(grounding.signals.map((name, index) => [name, row[index]]))
}

const scoreOf = (text: string, context: string, prompt = '') =>
  signalsOf(text, context, prompt).grounding

const BRIDGE =
  'The Orla bridge opened in March 1932. It is 410 metres long. Anna Weiss designed it. Trucks are not allowed.'
const RECORD = JSON.stringify({
  name: 'Kettle House',
  hours: { Monday: '9:0-17:0', Tuesday: '9:0-17:0', Wednesday: '9:0-13:0', Saturday: '10:0-22:30' },
  attributes: { OutdoorSeating: false, WiFi: true, Parking: null },
})

describe('grounding version 1', () => {
  it.each([
    ['a year', 'The bridge opened in 1932.', 'The bridge opened in 1923.', BRIDGE],
    ['a month', 'The bridge opened in March.', 'The bridge opened in June.', BRIDGE],
    ['a name', 'It was designed by Anna Weiss.', 'It was designed by Karl Brandt.', BRIDGE],
    ['a number put elsewhere', 'It is 410 metres long.', 'It is 1932 metres long.', BRIDGE],
    ['a negation dropped', 'Trucks are not allowed.', 'Trucks are allowed.', BRIDGE],
    ['a negation added', 'Anna Weiss designed it.', "Anna Weiss didn't design it.", BRIDGE],
    ['a field that is false', 'It has no outdoor seating.', 'It has outdoor seating.', RECORD],
    ['a field that is true', 'It has Wi-Fi.', 'It has no Wi-Fi.', RECORD],
    ['a field that is null', 'It has Wi-Fi.', 'It has parking.', RECORD],
    ['the half of the day', 'Saturday ends at 10:30 pm.', 'Saturday ends at 10:30 am.', RECORD],
    [
      'a range of days',
      'Monday to Tuesday, 9 am to 5 pm.',
      'Monday to Wednesday, 9 am to 5 pm.',
      RECORD,
    ],
    [
      'Chinese',
      '大桥于1932年通车。',
      '大桥由法国工程师设计。',
      '奥拉大桥于1932年通车。全长410米。',
    ],
    ['a Chinese negation', '卡车不能通行。', '卡车能通行。', '大桥很长。卡车不能通行。'],
    [
      'Japanese',
      '橋は1932年に開通した。',
      '橋は1955年に閉鎖された。',
      'オルラ橋は1932年に開通した。',
    ],
    ['Thai', 'สะพานเปิดใช้งาน', 'อุโมงค์ถูกปิดตาย', 'สะพานเปิดใช้งานในปี 1932'],
    ['Arabic', 'افتتح الجسر عام 1932.', 'افتتح الجسر عام 1950.', 'اُفْتُتِحَ الجسر عام ١٩٣٢.'],
    ['Hindi', 'पुल 1932 में खुला।', 'सुरंग 1950 में बंद हुई।', 'पुल १९३२ में खुला।'],
    ['Russian', 'Мост построили инженеры.', 'Мост разрушили солдаты.', 'Мост построен инженерами.'],
  ])('tells the supported claim from the other: %s', (_, supported, other, context) => {
    expect(scoreOf(supported, context)).toBeGreaterThan(scoreOf(other, context) + 0.05)
  })

  it.each([
    ['1,200,000 visitors', '1.2 million visitors'],
    ['12 rooms', 'twelve rooms'],
    ['3.50 euros', '3,5 euros'],
    ['closes 21:00', 'closes 9 p.m.'],
    ['signed 2024-03-05', 'signed March 5th, 2024'],
    ['ＣＡＦÉ ２０', 'cafe\u0301 20'],
    ['{"city": "Z\\u00fcrich"}', 'Zürich'],
    ['children stopped running', 'child stops, runs'],
    ['"TakeOut": true', 'takeout'],
  ])('finds in "%s" every word of "%s"', (context, claim) => {
    expect(signalsOf(claim, context).words).toBe(1)
    expect(signalsOf(claim, 'Something else entirely.').words).toBeLessThan(0.4)
  })

  it.each([
    ['Open Mon-Tue 9am-5pm and Saturdays 10am-10:30pm.', 1],
    ['Open 9 am to 1 pm on Wednesday.', 1],
    ['Open Monday and Wednesday from 9 am.', 1],
    ['Open Saturday through Monday from 10 am.', -1],
    ['Open 9 am to 5 pm on weekdays.', -1],
    ['Open from 9 am.', 0],
  ])('checks the hours of "%s" day by day', (claim, hours) => {
    expect(signalsOf(claim, RECORD).hours).toBe(hours)
  })

  it('counts what a list adds to the source', () => {
    const menu = 'We sell drinks: tea and coffee.'
    expect(signalsOf('It sells drinks such as tea and coffee.', menu).missingInLists).toBe(0)
    expect(
      signalsOf('It sells drinks such as tea and cider.', menu).missingInLists,
    ).toBeGreaterThan(0)
  })

  it('takes neither a list number nor a citation for a fact', () => {
    expect(scoreOf('7. Anna Weiss designed it [3] (passage 2).', BRIDGE)).toBe(1)
  })

  it('gives a short invented claim little credit', () => {
    expect(scoreOf('Dolphins will know.', BRIDGE)).toBeLessThan(0.35)
  })

  it('reads the prompt as a source too', () => {
    expect(scoreOf('It is 410 metres long.', '', BRIDGE)).toBe(1)
  })

  it('finds a fact at the end of a long context, and forgets it for the next answer', () => {
    const filler = Array.from(
      { length: 20_000 },
      (_, line) => `Entry ${line} lists a bridge.`,
    ).join('\n')
    expect(scoreOf('Anna Weiss designed it.', `${filler}\n${BRIDGE}`)).toBe(1)
    expect(scoreOf('Anna Weiss designed it.', RECORD)).toBeLessThan(0.2)
  })

  it('gives the same finite signals whole or streamed, whatever was scored in between', async () => {
    const word = fc.constantFrom(
      ...`${BRIDGE} ${RECORD} 不 桥 - \\u00 9pm Friday to ${'9'.repeat(400)}`.split(' '),
    )
    const text = fc
      .array(fc.oneof(word, fc.string({ unit: 'binary', maxLength: 4 })))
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
    await fc.assert(property, { seed: 1, numRuns: 150 })
  })

  it('gives the signals that stored calibrations of this version were fitted on', () => {
    const claims = [
      'Karl Brandt built the 410 metre Orla bridge in 1923.',
      'It has outdoor seating, including benches, Monday to Wednesday from 9 am to 5 pm.',
    ]
    const rows = rowsOf(claims, BRIDGE, RECORD).map((row) =>
      row.map((signal) => signal.toFixed(2)).join(' '),
    )
    expect(grounding.fingerprint.version).toBe(1)
    expect(rows).toMatchInlineSnapshot(`
      [
        "0.24 0.53 0.33 0.29 1.61 0.00 1.10 0.00 1.00 1.10 0.69 0.00 0.00 0.00 1.10 0.69 0.00 0.00 0.00 0.00 0.00 0.00 0.32 3.64",
        "0.21 0.87 0.47 0.60 0.69 0.00 0.00 0.69 0.00 1.10 0.00 0.00 1.10 -1.00 0.00 0.00 0.00 1.61 1.10 0.00 1.10 0.00 0.32 3.64",
      ]
    `)
  })
})
