import { parse } from 'csv-parse/sync'
import { describe, expect, it } from 'vitest'
import writeWorkbook from 'write-excel-file/node'
import { UNSUPPORTED } from '../formats/calibrated.ts'
import { ENCODINGS, fixture, fixturePath } from '../formats/reading.ts'
import { BAD, filtered, fromLines, GOOD, toLines } from './workspace.ts'

describe('a report', () => {
  it('stays Markdown, with a guarantee for a section and for the whole', async () => {
    const { output, messages } = await filtered('report.md', fixture('report.md'))
    expect(output).toBe(
      fixture('report.md')
        .replace(` ${BAD}`, '')
        .replace(/2\. Penguins.*/, '2. […]')
        .replace(/## Volcanic[^#]*/, ''),
    )
    expect(messages).toContain('1 report in 4 sections: kept 9 of 13 claims')
    expect(messages).toContain('For each section: With probability 90%')
    expect(messages).toMatch(/For the whole of .*report\.md: With probability 60%/)
    expect(messages).toContain('not checked: code (1)')
  })

  it('stays HTML, with its own markup', async () => {
    const { output } = await filtered('report.html', fixture('report.html'))
    expect(output).not.toMatch(UNSUPPORTED)
    expect(output).toContain(fixture('report.html').split(' Zebras')[0])
    expect(output).toContain('<tr><td>Basic plan</td><td>costs $9 a month</td></tr>')
  })

  it('becomes the fallback when nothing can be kept', async () => {
    expect((await filtered('a.txt', BAD)).output).toBe('I could not verify an answer to this.\n')
  })

  it('gives a verdict for each section', async () => {
    const verdicts = fromLines(
      (await filtered('a.md', fixture('report.md'), { json: true })).output,
    )
    expect(verdicts.map(({ status }) => status).join()).toBe('checked,checked,withheld,checked')
    expect(verdicts[2].report).toMatchObject({ section: 3, sections: 4, guarantee: { level: 0.6 } })
  })

  it('is warned of when it comes without sources, or in another script', async () => {
    const { messages } = await filtered('a.md', 'Зебры основали эту компанию очень давно.', {
      context: [],
    })
    expect(messages).toMatch(/Warning: .*no context/)
    expect(messages).toMatch(/Warning: .*Cyrillic/)
  })
})

describe('JSON', () => {
  it("keeps the record's own keys, and leaves the removed text in none of them", async () => {
    const claims = [
      { text: BAD, span: [0, 32] },
      { text: GOOD, span: [33, 65] },
    ]
    const record = {
      Answer: `${BAD} ${GOOD}`,
      ticket: 7,
      claims,
      errors: [[0, 32]],
      samples: [BAD],
    }
    const { output } = await filtered('a.jsonl', toLines([record]))
    expect(JSON.parse(output)).toEqual({
      Answer: GOOD,
      ticket: 7,
      claims: [{ text: GOOD, span: [0, 32] }],
      claimgate: expect.objectContaining({ status: 'checked', kept: 1, removed: 1 }),
    })
    expect(output).not.toMatch(UNSUPPORTED)
  })

  it('does not round a long number', async () => {
    const line = `{"id": 12345678901234567891, "response": "${GOOD} ${BAD}"}`
    const { output } = await filtered('a.jsonl', line)
    expect(output).toContain(`{"id":12345678901234567891,"response":"${GOOD}"`)
    expect(JSON.parse(output).claimgate.id).toBe('12345678901234567891')
  })

  it.each([
    ['a repeated key', `"response": "${BAD}", "response": "${GOOD} ${BAD}"`],
    ['a comment', `/* 5" ${BAD} */ "response": "${GOOD} ${BAD}"`],
  ])('leaves no removed text in %s beside a long number', async (_, fields) => {
    const long = '[-12345678901234567891,0.12345678901234568,"no. 12345678901234567891"]'
    const { output } = await filtered('a.jsonl', `{"long": ${long}, ${fields}}`)
    expect(output).toContain(`{"long":${long},"response":"${GOOD}"`)
    expect(output).not.toMatch(UNSUPPORTED)
  })

  it('stays a list, across batches', async () => {
    const list = Array.from({ length: 70 }, () => ({ response: `${GOOD} ${BAD}` }))
    const { output } = await filtered('a.json', JSON.stringify(list, null, 2))
    expect(JSON.parse(output).map(({ response }) => response)).toEqual(list.map(() => GOOD))
  })

  it('joins records that are one claim each', async () => {
    const rows = [GOOD, BAD].map((claim) => ({ id: 'a', claim }))
    const { output } = await filtered('a.jsonl', toLines(rows))
    expect(fromLines(output)).toMatchObject([{ id: 'a', response: GOOD, claims: [{ text: GOOD }] }])
  })
})

describe('a table', () => {
  it('keeps its columns, and gains the verdict', async () => {
    const { output } = await filtered('a.csv', fixture('answers.csv'))
    expect(parse(output, { columns: true })).toMatchObject([
      { answer: GOOD, ticket: 'T-17', claimgate_status: 'checked', claimgate_removed: '1' },
      { answer: 'Support is run from a café in Zürich.', claimgate_removed: '0' },
      { answer: 'I could not verify an answer to this.', claimgate_status: 'withheld' },
    ])
    expect((await filtered('again.csv', output)).output.match(/claimgate_status/g)).toHaveLength(1)
  })

  it('loses the rows of removed claims, even the first under merged cells', async () => {
    const table = `id;response;claim;start;end\na;${BAD} ${GOOD};${BAD};0;32\n;;${GOOD};33;65\n`
    const { output } = await filtered('a.csv', table)
    const rows = parse(output, { delimiter: ';' }).map((row) => row.slice(0, 5))
    expect(rows.slice(1)).toEqual([['a', GOOD, GOOD, '0', '32']])
  })

  it('runs no formula in a spreadsheet', async () => {
    const { output } = await filtered('a.csv', `response,note\n"${BAD}\n- ${GOOD}",=1+1\n`)
    expect(parse(output)[1].slice(0, 2)).toEqual([`'- ${GOOD}`, "'=1+1"])
  })

  it('comes from a workbook as CSV that Excel reads as UTF-8', async () => {
    const workbook = await writeWorkbook([['response'], [`${GOOD} ${BAD}`]]).toBuffer()
    expect((await filtered('a.xlsx', workbook)).output).toMatch(/^\ufeffresponse,.*\r\nThe Basic/)
  })
})

it.each(['report.md', 'report.html', 'answers.csv', 'claims.jsonl'])(
  'knows %s by its content, in UTF-16 too',
  async (name) => {
    const { output } = await filtered('nameless', ENCODINGS['UTF-16'](fixture(name)))
    expect(output.replace('\ufeff', '')).toBe((await filtered(name, fixture(name))).output)
  },
)

describe("OpenAI's batch output", () => {
  const [output, requests] = [fixture('batch-output.jsonl'), fixturePath('batch-requests.jsonl')]

  it('is filtered against its requests, in whatever order they came', async () => {
    const result = await filtered('out.jsonl', output, { requests, context: [] })
    const [response, chat, failed] = fromLines(result.output)
    expect(response.response.body.output[0].content[0].text).toMatch(/^Support .* Zürich\.$/)
    expect(chat.response.body.choices[0].message.content).toBe(GOOD)
    expect(chat.response.body.claimgate.choices).toMatchObject([{ kept: 1, removed: 1 }])
    expect(failed).toEqual(fromLines(output)[2])
    expect(result.output).not.toMatch(UNSUPPORTED)
  })

  it('gives a verdict for each line, and asks for the requests', async () => {
    const result = await filtered('out.jsonl', output, { json: true, context: [] })
    expect(fromLines(result.output).map(({ id }) => id)).toEqual(['help', 'cost', 'late'])
    expect(result.messages).toContain('--requests')
  })

  const reply = { choices: [{ message: { content: BAD } }] }
  const lineWith = (response: object) => toLines([{ custom_id: 'a', response }])

  it.each([
    ['with no body around it', reply],
    ['as a string', { status_code: 200, body: JSON.stringify(reply) }],
  ])('does not take an answer %s for a failed request, and pass it on', async (_, response) => {
    await expect(filtered('a.jsonl', lineWith(response))).rejects.toThrow('line 1: response.body')
  })

  it("leaves out an answer that comes inside a request's error", async () => {
    const error = { code: 'json_validate_failed', failed_generation: BAD }
    const { output } = await filtered('a.jsonl', lineWith({ status_code: 400, body: { error } }))
    expect(JSON.parse(output).response.body.error).toEqual({ ...error, failed_generation: '' })
  })

  it("refuses another batch's requests, and the requests in place of the output", async () => {
    const other = output.replace('"cost"', '"price"')
    await expect(filtered('a.jsonl', other, { requests })).rejects.toThrow('line 2: custom_id')
    await expect(filtered('a.jsonl', fixture('batch-requests.jsonl'))).rejects.toThrow(
      'not its output',
    )
  })
})
