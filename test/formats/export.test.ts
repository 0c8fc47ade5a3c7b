import { parse } from 'csv-parse/sync'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { writeExamples } from '../../src/formats/export.ts'
import { csvLine } from '../../src/formats/table/write.ts'
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz.ts'
import { collect, fixture, read } from './reading.ts'

const written = async (examples, format) =>
  (await collect(writeExamples(examples, format))).join('')

it.each(['jsonl', 'csv'])('writes %s that reads back the same', async (format) => {
  const examples = [
    ...(await read(fixture('claims.jsonl'))),
    { response: '- One.\n- Two.', errors: [[9, 13]], group: ['a', 'b'], features: { views: 3 } },
    { id: 'c', response: 'Fine.', errors: [], samples: ['Yes.'], conversation: 'c7', turn: 0 },
    { id: 'd', claims: [{ text: '=1+1', judge: false, errorTypes: ['sum'] }], labelledBy: 'model' },
  ]
  expect(await read(await written(examples, format))).toEqual(examples)
})

it.each(['=SUM(A1)', '+1+1', '-2+3', '@cmd', ' =1', '\t=1', '＝1'])(
  'keeps a spreadsheet from running %j',
  (cell) => expect(parse(csvLine([cell, 'x']))).toEqual([[`'${cell}`, 'x']]),
)

it('leaves a negative number a number', () => {
  expect(csvLine(['-0.5', '-1e-3'])).toBe('-0.5,-1e-3\r\n')
})

it(
  'reads back any response from CSV, with no cell left as a formula',
  async () => {
    const unit = fc.constantFrom(...'=+-@\'",;\t\n aé')
    const response = fc.string({ unit, maxLength: 8 }).map((text) => `${text}x`)
    const property = fc.asyncProperty(fc.array(response, { maxLength: 4 }), async (responses) => {
      const examples = responses.map((text, index) => ({ id: `a${index}`, response: text }))
      const table = await written(examples, 'csv')
      expect(parse(table).flat()).not.toContainEqual(expect.stringMatching(/^\s*[=+@-]/))
      expect(await read(table)).toEqual(examples)
    })
    await fc.assert(property, fuzz(100))
  },
  FUZZ_TIMEOUT,
)
