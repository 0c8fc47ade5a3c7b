import { readdirSync } from 'node:fs'
import { beforeAll, describe, expect, it } from 'vitest'
import writeWorkbook from 'write-excel-file/node'
import { readPdf } from '../../src/formats/reports/pdf.ts'
import { UNSUPPORTED } from '../formats/calibrated.ts'
import { fixture } from '../formats/reading.ts'
import { filterWord, partsOf, proseOf } from '../formats/word/files.ts'
import { convert, hasOffice } from '../support/office.ts'
import { BAD, GOOD, workspace } from './workspace.ts'

const OFFICE_TIMEOUT = 300_000
const LOCKED =
  'pdf:writer_pdf_Export:{"EncryptFile":{"type":"boolean","value":"true"},"DocumentOpenPassword":{"type":"string","value":"x"}}'

describe.skipIf(!hasOffice)('a report made by LibreOffice', { timeout: OFFICE_TIMEOUT }, () => {
  let [word, pdf, blank]: Buffer[] = []
  beforeAll(() => {
    ;[word] = convert({ 'review.fodt': fixture('review.fodt') }, 'docx')
    ;[pdf, blank] = convert({ 'review.docx': word, 'blank.txt': ' ' }, 'pdf')
  }, OFFICE_TIMEOUT)

  it('loses its doubtful claims from every part, and opens again', async () => {
    const { output } = await filterWord(word)
    const [before, after] = [partsOf(word), partsOf(output)]
    expect(Object.values(after).join()).not.toMatch(UNSUPPORTED)
    expect(after['word/styles.xml']).toBe(before['word/styles.xml'])
    const [shown] = convert({ 'out.docx': output }, 'pdf')
    const { text } = await readPdf(shown, 'out.pdf')
    for (const kept of [
      '# Quarterly review',
      `## Prices\n\n${GOOD} Every plan includes 100 GB of storage.\n\n1. ${GOOD}`,
      '| Plan | Cost |\n| --- | --- |\n| Basic plan | costs $9 a month |',
      'Every plan includes storage.',
      'Confidential',
    ]) {
      expect(text).toContain(kept)
    }
    expect(text, 'the footnote of a removed claim').not.toContain('costs $9.')
  })

  it('gets a tracked deletion and a comment for each, which LibreOffice reads', async () => {
    const { output } = await filterWord(word, { annotate: true })
    expect(proseOf(output)).toBe(proseOf((await filterWord(word)).output))
    const opened = convert({ 'out.docx': output }, 'fodt')[0].toString()
    expect(opened.match(/<office:annotation[ >]/g)).toHaveLength(1 + 10)
    expect(opened).toMatch(/<text:deletion>\s*<office:change-info>\s*<dc:creator>Claimgate/)
    expect(opened).toContain('kept 14 of 24 claims')
    expect(opened).toMatch(/Nearest passage, in .*sources\.txt, line 1/)
  })

  it('is unchanged when its own text is the source', async () => {
    const space = workspace({ 'source.docx': word })
    const { output } = await filterWord(word, { context: [space.path('source.docx')] })
    expect(output.equals(word)).toBe(true)
  })

  it('gives a redline as a PDF, and a Word file as a Word file, in a folder', async () => {
    const space = workspace({ 'in/a.pdf': pdf, 'in/b.docx': word })
    const { messages } = await space.filter(['in'], 'out')
    expect(readdirSync(space.path('out'))).toEqual(['a.pdf.html', 'b.docx'])
    expect(space.read('out/a.pdf.html')).toContain(`${GOOD} <del>${BAD}</del>`)
    expect(messages).toContain('holds the removed text')
    await expect(space.filter(['in/a.pdf'], 'b.pdf')).rejects.toThrow('ends in .html')
  })

  it('serves as a source, by its page or its heading', async () => {
    const report = `${GOOD} Badgers loathe operas, comets and gondolas.`
    const space = workspace({ 'a.md': report, 's.pdf': pdf, 's.docx': word })
    for (const [name, place] of [
      ['s.pdf', 'page 2'],
      ['s.docx', 'under “Support”'],
    ]) {
      await space.filter(['a.md'], 'out.html', { context: [space.path(name)], annotate: true })
      expect(space.read('out.html')).toContain(`${name}, ${place}</cite>`)
    }
  })

  it('is refused by name if it is locked, or has no text', async () => {
    const [locked] = convert({ 'a.txt': GOOD }, LOCKED)
    const space = workspace({ 'locked.pdf': locked, 'scan.pdf': blank, 'a.md': GOOD })
    await expect(space.filter(['locked.pdf'], 'out')).rejects.toThrow(/locked\.pdf: .* password/)
    const context = [space.path('scan.pdf'), space.path('sources.txt')]
    await expect(space.filter(['a.md'], 'out', { context })).rejects.toThrow(
      /scan\.pdf: .* a scan.*skipUnreadable/,
    )
    const { messages } = await space.filter(['a.md'], 'out', { context, skipUnreadable: true })
    expect(messages).toMatch(/Passed over a source.*scan\.pdf/)
  })
})

it('refuses a folder of sources with a file that it does not read, unless told to go on', async () => {
  const prices = await writeWorkbook([
    ['Plan', 'Price'],
    ['Basic plan', 'costs $9 a month'],
  ]).toBuffer()
  const space = workspace({ 'a.md': `${GOOD} ${BAD}`, 's/prices.xlsx': prices, 's/deck.key': '?' })
  const context = [space.path('s')]
  await expect(space.filter(['a.md'], 'out', { context })).rejects.toThrow(/deck\.key: a source/)
  await space.filter(['a.md'], 'out', { context, skipUnreadable: true })
  expect(space.read('out')).toBe(GOOD)
})
