import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { openPackage } from '../../../src/formats/word/package.ts'
import { readWordProse } from '../../../src/formats/word/prose.ts'
import { writeWord } from '../../../src/formats/word/write.ts'
import { BAD, GOOD, workspace } from '../../batch/workspace.ts'
import { FUZZ_TIMEOUT, fuzz } from '../../support/fuzz.ts'
import { UNSUPPORTED } from '../calibrated.ts'
import {
  documentOf,
  filterWord,
  paragraph,
  partsOf,
  proseOf,
  row,
  run,
  table,
  wordFile,
  zipDocument,
} from './files.ts'

const mark = (type: string) => `<w:r><w:fldChar w:fldCharType="${type}"/></w:r>`
const field = (result: string) =>
  `${mark('begin')}<w:r><w:instrText>REF a</w:instrText></w:r>${mark('separate')}${run(result)}${mark('end')}`
const filterBody = (...blocks: string[]) => filterWord(wordFile(paragraph(GOOD) + blocks.join('')))

it('gives back the same bytes when nothing goes', async () => {
  const bytes = wordFile(paragraph(GOOD))
  expect((await filterWord(bytes)).output.equals(bytes)).toBe(true)
})

it(
  'cuts any stretch from runs of any shape, and tracks the same cut so that it can be undone',
  () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab&<é'), minLength: 1, maxLength: 4 })
    const runs = fc.array(fc.tuple(text, fc.constantFrom('', '<w:i/>', '<w:u/>')), { minLength: 1 })
    const lettersOf = (xml: string) =>
      [...xml.matchAll(/<w:r>(?:<w:rPr>(.{6})<\/w:rPr>)?<w:t [^>]*>([^<]*)/g)].flatMap(
        ([, format = '', content]) => content.match(/&#\d+;|./g).map((letter) => letter + format),
      )
    const property = fc.property(runs, fc.nat(), fc.nat(), (parts, first, second) => {
      const escaped = (own) => own.replace(/[&<]/g, (each) => `&#${each.charCodeAt(0)};`)
      const body = paragraph(parts.map(([own, format]) => run(escaped(own), format)).join(''))
      const letters = lettersOf(body)
      const start = first % letters.length
      const end = start + 1 + (second % (letters.length - start))
      const file = openPackage(wordFile(body), 'file')
      const changes = { edits: [{ span: [start, end], text: '' }], kept: [[0, letters.length]] }
      const write = (more) =>
        partsOf(writeWord(file, readWordProse(file), { ...changes, ...more }))['word/document.xml']
      const tracked = write({ comments: [{ span: [start, end], lines: ['Why'] }] })
      expect(lettersOf(write({}))).toEqual(letters.toSpliced(start, end - start))
      expect(lettersOf(tracked)).toEqual(lettersOf(write({})))
      expect(lettersOf(tracked.replaceAll('w:delText', 'w:t'))).toEqual(letters)
    })
    fc.assert(property, fuzz(60))
  },
  FUZZ_TIMEOUT,
)

describe('what holds a removed claim', () => {
  it('takes a whole field with it, and leaves the marks of one that goes on', async () => {
    const whole = await filterBody(
      paragraph(run(`${GOOD} Zebras mint `) + field('doubloons') + run('.')),
    )
    expect(whole.xml).not.toMatch(/fldChar|REF|doubloons/)
    const open = await filterBody(
      paragraph(mark('begin') + run(BAD)),
      paragraph(run(GOOD) + mark('end')),
    )
    expect(open.xml.match(/fldChar /g)).toHaveLength(2)
  })

  it('leaves a picture, a break between sections and the ends of a bookmark', async () => {
    const { xml, messages } = await filterBody(
      paragraph(`${run(BAD)}<w:r><w:drawing/></w:r>`),
      paragraph(BAD, '<w:numPr/><w:sectPr/>'),
      paragraph(`<w:bookmarkStart w:id="1"/>${run(BAD)}`),
    )
    expect(xml).toContain(
      '<w:p><w:r><w:drawing/></w:r></w:p><w:p><w:pPr><w:sectPr/></w:pPr></w:p><w:bookmarkStart w:id="1"/><w:sectPr/>',
    )
    expect(messages).toContain('not checked: picture (1)')
  })

  it('keeps two tables apart, and drops one that is empty', async () => {
    const good = table(row('Basic plan', 'costs $9 a month'))
    const { xml } = await filterBody(
      good,
      paragraph(BAD),
      good,
      paragraph(GOOD),
      table(row('Walrus', BAD)),
    )
    expect(xml).toContain('</w:tbl><w:p><w:pPr></w:pPr></w:p><w:tbl>')
    expect(xml.match(/<w:tbl>/g)).toHaveLength(2)
  })

  it('does not hand the rest of a merged cell to the row above', () => {
    const merged = (value, text) => `<w:tcPr><w:vMerge${value}/></w:tcPr>${text}`
    const first = row(merged(' w:val="restart"', paragraph('North')), 'Shut')
    const file = openPackage(wordFile(table(first, row(merged('', '<w:p/>'), 'Open'))), 'file')
    const prose = readWordProse(file)
    const edits = [{ span: [0, prose.text.indexOf('\n')], text: '' }]
    const xml = partsOf(writeWord(file, prose, { edits, kept: [] }))['word/document.xml']
    expect(xml.match(/<w:vMerge[^>]*>/g)).toEqual(['<w:vMerge w:val="restart"/>'])
  })
})

it("reads others' insertions, and not their deletions", async () => {
  const deleted = '<w:del w:id="7"><w:r><w:delText>Old words.</w:delText></w:r></w:del>'
  const bytes = wordFile(
    paragraph(`${run(GOOD)}${deleted}<w:ins w:id="8">${run(` ${BAD}`)}</w:ins>`),
  )
  expect(proseOf(bytes)).toBe(`${GOOD} ${BAD}`)
  const { xml, messages } = await filterWord(bytes, { annotate: true })
  const ids = [...xml.matchAll(/<w:(?:del|ins) w:id="(\d+)"/g)].map(([, id]) => id)
  expect([ids.length, new Set(ids).size]).toEqual([4, 4])
  expect(messages).toContain('tracked-deletion (1)')
})

it('checks text that Markdown would take for code', async () => {
  const { xml } = await filterBody(paragraph('```'), paragraph(`\t    ${BAD}`))
  expect(xml).not.toMatch(UNSUPPORTED)
})

it('reads and writes a file that names its namespace otherwise', async () => {
  const xml = documentOf(paragraph(`${GOOD} ${BAD}`))
    .replace(/\bw:/g, 'x:')
    .replace(':w=', ':x=')
  expect(proseOf((await filterWord(zipDocument(xml))).output)).toBe(GOOD)
})

it('marks, notes and withholds as the policy says', async () => {
  const bytes = wordFile(paragraph(`${GOOD} ${BAD}`))
  const shown = async (file, flags) => proseOf((await filterWord(file, flags)).output)
  expect(await shown(bytes, { mode: 'flag' })).toBe(`${GOOD} ⟦unverified: ${BAD}⟧`)
  expect(await shown(bytes, { cuts: 'marked' })).toBe(`${GOOD} […]`)
  expect(await shown(bytes, { cuts: 'noted' })).toMatch(/month\.\n\n.*removed/)
  expect(await shown(wordFile(paragraph(BAD)), {})).toBe('I could not verify an answer to this.')
})

it('refuses what it cannot read or write, by name', async () => {
  await expect(filterWord(zipDocument('<w:document><w:p>'))).rejects.toThrow(
    'a.docx: a damaged Word',
  )
  await expect(filterWord(wordFile('<w:p/>'))).rejects.toThrow('has no text')
  await expect(filterWord(wordFile(' '.repeat(25 << 20)))).rejects.toThrow('once unzipped')
  await expect(filterWord(Buffer.from('d0cf11e0a1b11ae1', 'hex'))).rejects.toThrow('password')
  const space = workspace({
    'a.docx': wordFile(paragraph(GOOD)),
    'b.docx': wordFile(paragraph(GOOD)),
  })
  await expect(space.filter(['a.docx'], 'a.md')).rejects.toThrow('ends in .docx')
  await expect(space.filter(['a.docx', 'b.docx'], 'c.docx')).rejects.toThrow('cannot be joined')
})
