import { describe, expect, it } from 'vitest'
import { decodeWhole } from '../../src/formats/decode.ts'
import { chunked, ENCODINGS, read } from './reading.ts'

const text = 'id,claim\n1,“Zoë’s” crêpes cost €4\n'
const cyrillic = Buffer.from('claim\n\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1')

describe('decodeText', () => {
  it.each(Object.entries(ENCODINGS))('reads %s, however it is cut', async (_, encode) => {
    for (const size of [1, 2, 3, 1000]) {
      expect(await decodeWhole(chunked(encode(text), size), 'file')).toBe(text)
    }
  })

  it('says so when it guesses a code page, even far into the file', async () => {
    const notices: string[] = []
    const long = `${'plain\n'.repeat(20_000)}café\n`
    const onNotice = (notice) => notices.push(notice)
    expect(await decodeWhole(chunked(Buffer.from(long, 'latin1')), 'file', { onNotice })).toBe(long)
    expect(notices).toEqual([expect.stringMatching(/line 20001.*windows-1252.*`encoding`/)])
  })

  it('asks for the code page of another script, and then reads it', async () => {
    await expect(decodeWhole(chunked(cyrillic), 'file')).rejects.toThrow(/line 2.*`encoding`/)
    const options = { encoding: 'windows-1251' }
    expect(await decodeWhole(chunked(cyrillic), 'file', options)).toBe('claim\nПривет')
  })

  it('names the line of a stray byte in UTF-8', async () => {
    const bytes = Buffer.concat([Buffer.from('é\nè\nab'), Buffer.from([0xe9, 0x20])])
    await expect(decodeWhole(chunked(bytes), 'file')).rejects.toThrow('line 3: not valid utf-8')
  })

  it('refuses an unknown encoding, and what is not text', async () => {
    await expect(decodeWhole(chunked('a'), 'file', { encoding: 'runes' })).rejects.toThrow('runes')
    await expect(decodeWhole(chunked('ab\0\0cd'), 'file')).rejects.toThrow('not text')
  })
})

it('does not take Shift JIS for Western text', async () => {
  const table = Buffer.from('response\n\x83\x65\x83\x58\x83\x67\n', 'latin1')
  await expect(read(table)).rejects.toThrow('`encoding`')
  expect(await read(table, { encoding: 'shift_jis' })).toEqual([{ response: 'テスト' }])
})
