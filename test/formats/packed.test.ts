import { readFileSync } from 'node:fs'
import { gunzipSync, gzipSync } from 'node:zlib'
import { strToU8, zipSync } from 'fflate'
import { describe, expect, it } from 'vitest'
import writeWorkbook from 'write-excel-file/node'
import { LimitError } from '../../src/errors.ts'
import { openArchive } from '../../src/formats/packed/archive.ts'
import { readWorkbook } from '../../src/formats/packed/workbook.ts'
import { BAD, GOOD, toLines, workspace } from '../batch/workspace.ts'
import { fixture, fixturePath, read, readWithNotices } from './reading.ts'

describe('gzip', () => {
  it.each(['claims.csv', 'claims.jsonl'])('reads %s as if unpacked', async (name) => {
    expect(await read(gzipSync(fixture(name)), {}, 9)).toEqual(await read(fixture(name)))
  })

  it('refuses a file that is cut short, or unpacks past the limit', async () => {
    const packed = gzipSync(fixture('claims.jsonl'))
    await expect(read(packed.subarray(0, -9))).rejects.toThrow('a damaged gzip file')
    await expect(read(packed, { unpackedLimit: 99 })).rejects.toThrow(LimitError)
  })

  it('is found in a folder, and written packed', async () => {
    const content = gzipSync(toLines([{ response: `${GOOD} ${BAD}` }]))
    const space = workspace({ 'in/a.jsonl.gz': content })
    await space.filter(['in'], 'out')
    const output = gunzipSync(readFileSync(space.path('out/a.jsonl.gz'))).toString()
    expect(JSON.parse(output).response).toBe(GOOD)
  })
})

describe('Parquet', () => {
  const bytesOf = (codec) => readFileSync(fixturePath(`${codec}.parquet`))

  it.each(['snappy', 'gzip', 'zstd'])(
    'reads every group of rows, packed with %s',
    async (codec) => {
      const examples = await read(bytesOf(codec))
      expect(examples.map(({ claims }) => claims?.[0].label)).toEqual([true, false, true])
      expect(examples[2]).toMatchObject({
        id: '1152921504606846978',
        context: 'Zürich has a pier.',
        response: 'Answer 2.',
      })
    },
  )

  it('names what it cannot read', async () => {
    await expect(read(bytesOf('brotli'))).rejects.toThrow('packed with BROTLI')
    await expect(read(bytesOf('snappy').subarray(0, 300))).rejects.toThrow('damaged Parquet file')
  })
})

describe('a workbook', () => {
  const cell = (place, text) => `<c r="${place}" t="inlineStr"><is><t>${text}</t></is></c>`
  const workbook = (rows: string) =>
    zipSync({
      'xl/workbook.xml': strToU8('<workbook><sheet name="A" r:id="r1"/></workbook>'),
      'xl/_rels/workbook.xml.rels': strToU8('<a><Relationship Id="r1" Target="/xl/a.xml"/></a>'),
      'xl/a.xml': strToU8(`<worksheet><sheetData>${rows}</sheetData></worksheet>`),
    })
  const table = `<row r="1">${cell('A1', 'response')}</row><row>${cell('A2', '&#128674; x')}</row>`

  it('holds only the cells that are filled', () => {
    const stray = `<row r="1048576">${cell('XFD1048576', ' ')}</row>`
    expect(readWorkbook(workbook(table + stray), 'file')[0].rows).toEqual([
      { cells: ['response'], line: 1 },
      { cells: ['🚢 x'], line: 2 },
    ])
  })

  it('counts the unzipped bytes of all its parts against the limit', () => {
    const bytes = zipSync({ a: new Uint8Array(6000), b: new Uint8Array(6000) })
    const archive = openArchive(bytes, { limit: 10_000, tooLarge: 'Too large.', damaged: Error })
    expect([bytes.length < 1000, archive.unzip(['a']).a.length]).toEqual([true, 6000])
    expect(() => archive.unzip(['b'])).toThrow('Too large.')
  })

  it('shows a date as a date', async () => {
    const day = { value: new Date('2024-03-01'), type: Date, format: 'dd/mm/yyyy' }
    const bytes = await writeWorkbook([[day, 45352]]).toBuffer()
    expect(readWorkbook(bytes, 'file')[0].rows[0].cells).toEqual(['2024-03-01', '45352'])
  })
})

it('takes U+FFFD in valid UTF-8 for a character', async () => {
  expect(await readWithNotices('response\nA caf\ufffd.\n')).toEqual({
    examples: [{ response: 'A caf\ufffd.' }],
    notices: [],
  })
})
