import { parse } from 'csv-parse/sync'
import { describe, expect, it } from 'vitest'
import writeWorkbook from 'write-excel-file/node'
import { csvLine } from '../../src/formats/table/write.ts'
import { ENCODINGS, fixture, read, readWithNotices } from './reading.ts'

const csv = fixture('claims.csv')
const clean = await read(fixture('claims.jsonl'))
const [header, ...rows] = parse(csv)
const save = (table, delimiter = ',') => table.map((row) => csvLine(row, delimiter)).join('')
const withColumn = (index, change) => [header, ...rows.map((r) => r.with(index, change(r[index])))]
const labelled = (yes, no) => save(withColumn(7, (l) => ({ true: yes, false: no })[l] ?? ''))
const scoreOf = async (content, options?) => (await read(content, options))[0].claims?.[0].scores

describe('CSV and TSV', () => {
  it.each(
    Object.entries({
      'a clean file': csv,
      CRLF: csv.replaceAll('\n', '\r\n'),
      tabs: save([header, ...rows], '\t'),
      'semicolons and decimal commas': save(
        withColumn(8, (score) => score.replace('.', ',')),
        ';',
      ),
      "Excel's sep= line": `sep=;\n${save([header, ...rows], ';')}`,
      'headers in another case': save([header.map((name) => ` ${name.toUpperCase()}`), ...rows]),
      'a title, and blank rows': `Audit, claim by claim\n,,\n\n${csv.replace('\na3', '\n,,,\n\na3')}`,
      'a header that comes again': save([header, ...rows.slice(0, 2), header, ...rows.slice(2)]),
      'TRUE and FALSE': labelled('TRUE', 'FALSE'),
      'yes and no': labelled('yes', 'No '),
      '1 and 0': labelled('1', '0.0'),
      'Y and N': labelled('Y', 'N'),
      'rows out of order': save([header, ...[0, 2, 4, 1, 3].map((at) => rows[at])]),
      'merged cells': save([header, ...rows.with(1, ['', '', '', '', ...rows[1].slice(4)])]),
      'two copies, joined': csv + csv.slice(csv.indexOf('\n') + 1),
    }),
  )('reads %s', async (_, content) => {
    expect(await read(content)).toEqual(clean)
  })

  it.each(Object.entries(ENCODINGS))('reads %s', async (_, encode) => {
    expect(await read(encode(csv), {}, 7)).toEqual(clean)
  })

  it('joins rows by their text when there is no id', async () => {
    const examples = await read(save([header, ...rows].map((row) => row.slice(1))))
    expect(examples).toEqual(clean.map(({ id: _, ...rest }) => rest))
  })

  it('takes the label of a row with no claim column for the whole response', async () => {
    expect(await read('answer,label\nIt is red.,no')).toEqual([
      { response: 'It is red.', claims: [{ text: 'It is red.', span: [0, 10], label: false }] },
    ])
  })

  it.each([
    [
      'id,claim,label\n1,"a\nb",yes\n1,c,meh',
      /line 4: label.*`falseLabels`/,
      { falseLabels: ['meh'] },
    ],
    ['id,claim,verdict,truth\n1,a,1,0', /line 1.*`column` "label=/, { column: ['label=truth'] }],
    ['id,claim,label,Label\n1,a,1,0', /line 1.*label=#3/, { column: ['label=#3'] }],
    ['id,satz,label\n1,a,1', /line 1.*`column: "claim=/, { column: ['claim=Satz'] }],
    ['id,response,satz,label\n1,r,a,1\n1,r,b,0', /`column: "claim=/, { column: ['claim=satz'] }],
    ['id,response,claim\n1,r,a\n2,r,b', /line 1.*`column: "id="/, { column: ['id='] }],
    ['doc,claim\n1,a', /line 2.*`column: "id=/, { column: ['id=doc'] }],
    ['id,claim,score\n1,a,"1,250"', /line 2: score.*`decimal: "point"`/, { decimal: 'comma' }],
    ['id~claim\n1~a', /`delimiter`/, { delimiter: '~' }],
  ])('stops at an ambiguity that its flag settles (%#)', async (content, message, options) => {
    await expect(read(content)).rejects.toThrow(message)
    expect(await read(content, options)).toHaveLength(1)
  })

  it.each([
    ['id,claim,label\n1,red, old,true', 'line 2: 4 cells under a header of 3'],
    ['id,claim\n1,a\n2,"open\n3,b\n', 'line 3: a quote opens a cell'],
    ['id\tclaim\n1\t"open\n2\tsaid "no" twice\n', 'line 2: a quote opens a cell'],
    ['id,response,claim\n1,r,a\n1,s,b', 'line 3: response: differs'],
    ['id,claim,score\n1,a,high', 'line 2: score: expected a number'],
  ])('names the line of a fault (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message)
  })

  it('refuses to cut in two an answer whose rows are too far apart', async () => {
    const filler = Array.from({ length: 100 }, (_, at) => `f${at},${'x'.repeat(90_000)}\n`)
    await expect(read(`id,claim\n1,a\n${filler.join('')}1,b`)).rejects.toThrow(
      'line 103: the other',
    )
  })

  it('lets flags turn a column of errors around', async () => {
    const options = { column: ['label=wrong'], trueLabels: ['no'], falseLabels: ['yes'] }
    const [{ claims }] = await read('id,claim,wrong\n1,a,yes\n1,b,no', options)
    expect(claims?.map(({ label }) => label)).toEqual([false, true])
  })

  it('reads numbers as a spreadsheet shows them', async () => {
    expect(await scoreOf('id;claim;a score;b score;c score\n1;x;7%;1.234,5;−1,250')).toEqual({
      a: 0.07,
      b: 1234.5,
      c: -1.25,
    })
  })

  it('takes numbers that vary within an answer for scores, and names what it leaves out', async () => {
    const content = 'id,claim no,claim,gpt,views\n1,1,a,0.5,9\n1,2,b,0.7,9'
    const { examples, notices } = await readWithNotices(content)
    expect(examples[0].claims?.[1]).toEqual({ text: 'b', scores: { gpt: 0.7 } })
    expect(notices.join()).toMatch(/"gpt" as a score.*did not read "claim no", "views"/)
    const [{ features }] = await read(content, { column: ['feature:views=views'] })
    expect(features).toEqual({ views: 9 })
  })
})

describe('workbooks', () => {
  const typed = parse(csv, { cast: true }).map((row) =>
    row.map((cell) => ({ true: true, false: false })[cell] ?? (cell === '' ? null : cell)),
  )
  const workbook = (sheets) =>
    writeWorkbook(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer()

  it('finds the sheet and the header, and reads typed cells', async () => {
    const bytes = await workbook({ Notes: [['Read me']], Labels: [['Audit'], [], ...typed] })
    expect(await read(bytes)).toEqual(clean)
  })

  it('asks which of two likely sheets is meant', async () => {
    const bytes = await workbook({ May: typed.slice(0, 3), June: typed })
    await expect(read(bytes)).rejects.toThrow(/"May", "June".*`sheet`/)
    expect(await read(bytes, { sheet: 'june' })).toEqual(clean)
  })

  it('names the sheet and row of a fault, and refuses a damaged file', async () => {
    const bytes = await workbook({ Labels: [['Audit'], [], typed[0], typed[1].with(7, 'meh')] })
    await expect(read(bytes)).rejects.toThrow('sheet "Labels", row 4: label: unknown label')
    await expect(read(bytes.subarray(0, 200))).rejects.toThrow('not a workbook')
  })
})

it('writes formulas as text, and numbers as numbers', () => {
  const cells = ['=1+1', ' @SUM(A1)', '+x', '- item', '-0.5', 'a;=b', 'say "hi"']
  expect(csvLine(cells)).toBe(`'=1+1,' @SUM(A1),'+x,'- item,-0.5,"a;=b","say ""hi"""\r\n`)
})
