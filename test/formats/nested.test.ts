import { describe, expect, it } from 'vitest'
import { BAD, filtered, fromLines, GOOD, toLines } from '../batch/workspace.ts'
import { SOURCES, UNSUPPORTED } from './calibrated.ts'
import { exportsOf } from './exports.ts'
import { read, readWithNotices } from './reading.ts'

const QUESTION = 'What does it cost?'
const SOURCE = SOURCES.trim()
const ANSWER = `${GOOD} ${BAD}`
const textsOf = (examples) =>
  examples.map(({ prompt, context, response }) => [prompt, context, response.trim()])

describe.each(Object.entries(exportsOf(QUESTION, SOURCE, ANSWER)))('%s', (name, content) => {
  it('is read unaided', async () => {
    expect(textsOf(await read(content, {}, 50))).toEqual([[QUESTION, SOURCE, ANSWER]])
  })

  it('is filtered in its own shape, with no trace of what went', async () => {
    const { output } = await filtered(name, content, { context: [] })
    expect(output).not.toMatch(UNSUPPORTED)
    expect(textsOf(await read(output))).toEqual([[QUESTION, SOURCE, GOOD]])
  })
})

describe('a dotted column', () => {
  const record = { run: { steps: [{ said: 'Draft.' }, { said: ANSWER }] }, hits: [{ t: SOURCE }] }
  const column = ['response=run.steps[-1].said', 'context=hits.t']
  const inCells = `run,hits\n${Object.values(record)
    .map((value) => `"${JSON.stringify(value).replaceAll('"', '""')}"`)
    .join()}`

  it.each([
    ['a.jsonl', toLines([record])],
    ['a.csv', inCells],
  ])('is read from %s, and written back in place', async (name, content) => {
    expect(await read(content, { column })).toEqual([{ response: ANSWER, context: SOURCE }])
    const { output } = await filtered(name, content, { column, context: [] })
    expect((await read(output, { column }))[0].response).toBe(GOOD)
    expect(output).toContain('Draft.')
    await expect(read(content, { column: [column[0], 'context=hits.txt'] })).rejects.toThrow(
      'hits.txt names none of',
    )
  })
})

it('refuses a misspelt column, but not one that the first records lack', async () => {
  const content = toLines([{ response: 'a' }, { response: 'b', notes: 'c' }])
  expect((await read(content, { column: ['context=notes'] }))[1].context).toBe('c')
  const flags = { column: ['context=ntoes'] }
  await expect(read(content, flags)).rejects.toThrow('ntoes names none of the keys "response"')
  await expect(filtered('a.jsonl', content, flags)).rejects.toThrow('ntoes names none')
})

it('names each key that it does not read, once', async () => {
  const record = { response: 'a', evidence: 'b', inputs: { question: 'q', kb: 'The facts.' } }
  const { notices } = await readWithNotices(toLines([record, record]))
  expect(
    notices
      .join()
      .match(/did not read "[^"]+"/g)
      ?.sort(),
  ).toEqual(['did not read "evidence"', 'did not read "inputs.kb"'])
})

it('stops at an output in which it finds no answer, or two', async () => {
  const content = toLines([{ input: 'q', output: { draft: 'a b', edited: 'c d' } }])
  await expect(filtered('a.jsonl', content)).rejects.toThrow('--column "response=output.draft"')
  const outputs = toLines([{ outputs: { draft: 'a b', edited: 'c d' } }])
  await expect(filtered('a.jsonl', outputs)).rejects.toThrow('response=outputs.draft')
  const messages = toLines([
    {
      messages: [
        { role: 'user', content: 'q' },
        { role: 'clerk', content: BAD },
      ],
    },
  ])
  await expect(filtered('a.jsonl', messages)).rejects.toThrow('needs "response"')
  await expect(read('q,[a:x] p,[b:y] p\n1,One.,Two.')).rejects.toThrow('could be the response')
})

it("leaves a model's own JSON, and a text with spans, as they stand", async () => {
  const json = '{"answer": "Yes."}'
  expect(await read(toLines([{ response: json }, { output: json, errors: [] }]))).toMatchObject([
    { response: json },
    { response: json },
  ])
})

it('empties the choices that it did not check', async () => {
  const choices = [GOOD, BAD].map((content) => ({ message: { role: 'assistant', content } }))
  const { output } = await filtered('a.jsonl', toLines([{ choices }]))
  expect(JSON.parse(output).choices.map(({ message }) => message.content)).toEqual([GOOD, ''])
})

describe('a record with no answer', () => {
  const records = [
    { input: 'q', output: null },
    { input: 'q', output: { role: 'assistant', content: null, tool_calls: [{ id: 'c' }] } },
    { run_type: 'retriever', inputs: { query: 'q' }, outputs: { documents: [BAD] } },
  ]

  it('passes through a filter, and is left out of the examples', async () => {
    const content = toLines([...records, { input: 'q', output: ANSWER }])
    const { output, code } = await filtered('a.jsonl', content)
    expect([code, fromLines(output)]).toMatchObject([0, [...records, { output: GOOD }]])
    const { examples, notices } = await readWithNotices(content)
    expect(examples).toHaveLength(1)
    expect(notices.at(-1)).toMatch(/line 1: left out.*3 in all/)
  })

  it('stops no table', async () => {
    const content = `id,answer,label\n1,,yes\n2,${ANSWER},no\n`
    expect((await filtered('a.csv', content)).output).toMatch(/\n1,,yes,checked.*\n2,The Basic/s)
    expect((await read(content)).map(({ id }) => id)).toEqual(['2'])
  })
})
