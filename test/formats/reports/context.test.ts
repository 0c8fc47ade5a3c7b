import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { readContext } from '../../../src/formats/reports/context.ts'
import { scratchFolder } from '../../support/cli.ts'
import { ENCODINGS, fixture } from '../reading.ts'

async function contextOf(name: string, content: string | Uint8Array) {
  const path = join(scratchFolder(), name)
  writeFileSync(path, content)
  return (await readContext([path], {})).text
}

it.each(Object.entries(ENCODINGS))('reads a source saved as %s, with CRLF', async (_, encode) => {
  const text = fixture('sources.txt')
  expect(await contextOf('a.txt', encode(text.replaceAll('\n', ' \r\n')))).toBe(text.trim())
})

it("takes a page's words, in the encoding that it declares", async () => {
  const page =
    '<html><meta charset=windows-1251><script>x()</script><p>\xcc\xee\xf1\xea\xe2\xe0</p>'
  expect(await contextOf('a.html', Buffer.from(page, 'latin1'))).toBe('Москва')
})

it('refuses a damaged file and an empty one', async () => {
  await expect(contextOf('a.pdf', '%PDF-1.7')).rejects.toThrow('a PDF that cannot be read')
  await expect(contextOf('a.docx', 'PK\x03\x04')).rejects.toThrow('a damaged Word')
  await expect(contextOf('a.txt', '\n')).rejects.toThrow('no text')
})
