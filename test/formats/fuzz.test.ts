import fc from 'fast-check'
import { expect, it } from 'vitest'
import { InputError } from '../../src/errors.ts'
import { splitDocument } from '../../src/formats/json/document.ts'
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz.ts'
import { collect, ENCODINGS, fixture, read } from './reading.ts'

const tricky = fc.constantFrom(...'",;\t\n\\/*[]{}:é🚢 ', '//', 'NaN')
const text = fc.string({ unit: fc.oneof(tricky, fc.constantFrom(...'abc1')), maxLength: 12 })
const chunkSize = fc.integer({ min: 1, max: 200 })

it(
  'cuts any list of objects into its records, wherever the pieces end',
  async () => {
    const records = fc.array(fc.dictionary(text, fc.oneof(text, fc.jsonValue({ maxDepth: 2 }))))
    const property = fc.asyncProperty(records, fc.nat(2), chunkSize, async (list, indent, size) => {
      const document = JSON.stringify({ data: list }, null, indent)
      async function* pieces() {
        for (let at = 0; at < document.length; at += size) yield document.slice(at, at + size)
      }
      const found = await collect(splitDocument(pieces(), 'file'))
      expect(found.map(({ text }) => JSON.parse(text))).toEqual(JSON.parse(document).data)
    })
    await fc.assert(property, fuzz(100))
  },
  FUZZ_TIMEOUT,
)

it(
  'reads back any table of claims, however it was saved',
  async () => {
    const claim = fc.record({ text: text.map((each) => `<${each}>`), label: fc.boolean() })
    const answers = fc.array(fc.array(claim, { minLength: 1, maxLength: 3 }), { maxLength: 4 })
    const delimiter = fc.constantFrom(',', ';', '\t')
    const encode = fc.constantFrom(Buffer.from, ENCODINGS['UTF-16'], ENCODINGS['UTF-8 with a mark'])
    const property = fc.asyncProperty(
      answers,
      delimiter,
      encode,
      chunkSize,
      async (all, mark, save, size) => {
        const examples = all.map((claims, at) => ({ id: `a${at}`, claims }))
        const rows = examples.flatMap(({ id, claims }) =>
          claims.map(({ text, label }) => [id, `"${text.replaceAll('"', '""')}"`, label]),
        )
        const table = [['id', 'claim', 'label'], ...rows].map((row) => row.join(mark)).join('\r\n')
        expect(await read(save(table), {}, size)).toEqual(examples)
      },
    )
    await fc.assert(property, fuzz(100))
  },
  FUZZ_TIMEOUT,
)

it(
  'meets a damaged file with examples or a clear error, and never a crash',
  async () => {
    const names = ['claims.csv', 'claims.jsonl', 'label-studio.json', 'conformal-factuality.jsonl']
    const file = fc.constantFrom(...names.map((name) => Buffer.from(fixture(name))))
    const insert = fc.oneof(
      text,
      fc.uint8Array({ maxLength: 3 }),
      fc.constantFrom('null', '[]', '{}'),
    )
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(12), insert), { minLength: 1, maxLength: 3 })
    const property = fc.asyncProperty(file, damage, async (sound, edits) => {
      const damaged = edits.reduce((bytes, [place, length, added]) => {
        const at = place % bytes.length
        return Buffer.concat([
          bytes.subarray(0, at),
          Buffer.from(added),
          bytes.subarray(at + length),
        ])
      }, sound)
      await read(damaged).catch((error) => {
        expect(error).toBeInstanceOf(InputError)
        expect(error.message).toMatch(/^file\b/)
      })
    })
    await fc.assert(property, fuzz(300))
  },
  FUZZ_TIMEOUT,
)
