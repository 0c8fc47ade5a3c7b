import { describe, expect, it } from 'vitest'
import { LimitError } from '../../src/errors.ts'
import { readAllExamples } from '../../src/formats/examples.ts'
import { readExampleStream } from '../../src/formats/stream.ts'
import { ENCODINGS, fixture, read, readWithNotices } from './reading.ts'

const text = fixture('claims.jsonl')
const lines = text.trim().split('\n')
const clean = lines.map((line) => JSON.parse(line))
const pretty = JSON.stringify(clean, null, 2)

describe('JSON and JSON Lines', () => {
  it.each(
    Object.entries({
      lines: text,
      'CRLF and blank lines': `\r\n${lines.join('\r\n\r\n')}`,
      'joined files, each with a mark': lines.map((line) => `\ufeff${line}\n`).join(''),
      'a list': JSON.stringify(clean),
      'an indented list': pretty,
      'a wrapped list': JSON.stringify(
        { meta: { by: ['us'] }, examples: clean, next: [{}] },
        null,
        1,
      ),
      'a wrapped list on one line': JSON.stringify({ data: clean }),
      'indented objects, one after another': clean
        .map((e) => JSON.stringify(e, null, 2))
        .join('\n'),
      'comments and trailing commas': `// a "note\n[ /* { */\n${lines.join(', // }\n')},\n]`,
      'keys in another case': text.replace(/"(response|claims|text|label)"/g, (k) =>
        k.toUpperCase(),
      ),
      'labels as words': text.replace(/true/g, '"Y"').replace(/false/g, '0'),
      'numbers as text': text.replace(/(?<=[[ ])(-?[\d.]+)(?=[\]}]|, \d)/g, '"$1"'),
      'one claim a line': clean
        .flatMap(({ claims, ...answer }) =>
          claims.map(({ text, ...claim }) => JSON.stringify({ ...answer, claim: text, ...claim })),
        )
        .join('\n'),
    }),
  )('reads %s', async (_, content) => {
    expect(await read(content)).toEqual(clean)
    expect(await read(content, {}, 1)).toEqual(clean)
  })

  it.each(Object.entries(ENCODINGS))('reads %s', async (_, encode) => {
    expect(await read(encode(text))).toEqual(clean)
  })

  it.each([
    [`${text}\n{"claims": [{"text": 5}]}`, 'file, line 5: claims[0].text:'],
    [
      `${text}{"claims": [{"text": "a", "label": "maybe"}]}`,
      /line 4: claims\[0\].label.*`trueLabels/,
    ],
    [`${text}{"response": "cut sh`, 'file, line 4: not valid JSON'],
    [`${text}{"prompt": "a"}`, 'line 4: response: an example needs'],
    [`${text}[1]`, 'line 4: expected an object'],
    ['{"response": "ab", "errors": [[0, 3]]}', 'line 1: errors[0]: it ends past'],
    ['[\n{"response": "a"},\n{\n"response": "b"\n"id": 1}]', 'line 5: not valid JSON'],
    ['[\n{"response": "a"},\n"b"]', 'line 3: not valid JSON: expected an object'],
    ['[\n{"response": "a"},\n{"response": "b"}', 'never closed'],
    ['%PDF-1.7', 'this is a PDF'],
  ])('names the place of a fault (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message)
  })

  it("takes Python's NaN for a missing score, but leaves it in text", async () => {
    const [{ claims }] = await read('{"claims": [{"text": "NaN,]", "scores": {"a": NaN, "b": 1}}]}')
    expect(claims).toEqual([{ text: 'NaN,]', scores: { b: 1 } }])
  })

  it('reads other names for a field, and says so', async () => {
    const record = { question: 'q', answer: 'a', contexts: ['one', 'two'] }
    const { examples, notices } = await readWithNotices(JSON.stringify(record))
    expect(examples).toEqual([{ prompt: 'q', response: 'a', context: 'one\n\ntwo' }])
    expect(notices).toContainEqual(expect.stringContaining('"answer" as the response'))
  })

  it("leaves a file's own extra keys alone", async () => {
    const extras = {
      answer: 'gold',
      input: { a: 1 },
      query: 3,
      question: 'x',
      text: 't',
      label: 'z',
    }
    expect(await read(JSON.stringify({ response: 'a', prompt: 'p', ...extras }))).toEqual([
      { response: 'a', prompt: 'p' },
    ])
  })

  it('moves spans that count code points', async () => {
    const response = '🚢🚢 One. Two.'
    const record = JSON.stringify({ response, claims: [{ text: 'Two.', span: [8, 12] }] })
    expect((await read(record))[0].claims?.[0].span).toEqual([10, 14])
    const marked = JSON.stringify({ response, errors: [[8, 12]] })
    expect((await read(marked, { offsets: 'code-points' }))[0].errors).toEqual([[10, 14]])
  })

  it('tells of one group spelled two ways', async () => {
    const content = '{"response": "a", "group": "QA"}\n{"response": "b", "group": "qa"}'
    expect((await readWithNotices(content)).notices).toEqual([
      expect.stringContaining('two groups'),
    ])
  })

  it('refuses nesting past 64 levels', async () => {
    const nested = (depth) => `{"response": "a", "x": ${'['.repeat(depth)}${']'.repeat(depth)}}`
    expect(await read(nested(63))).toHaveLength(1)
    await expect(read(nested(64))).rejects.toThrow(LimitError)
  })

  it.each([
    ['lines', '', '{"response": "a"}\n'],
    ['a list', '{"data": [', '{"response": "a"},'],
    ['a table', 'response\n', 'An answer.\n'],
  ])('streams %s with no end, and closes the source', async (_, opening, record) => {
    let isClosed = false
    async function* endless() {
      try {
        yield Buffer.from(opening)
        for (;;) yield Buffer.from(record.repeat(1000))
      } finally {
        isClosed = true
      }
    }
    for await (const _example of readExampleStream(endless(), 'file')) break
    expect(isClosed).toBe(true)
  })

  it('refuses a line with no end', async () => {
    await expect(read(`{"response": "${'a'.repeat(17 << 20)}`)).rejects.toThrow('longer than 16 MB')
  })

  it('names a file that is missing', async () => {
    await expect(readAllExamples('no/such.jsonl')).rejects.toThrow('no/such.jsonl: no such file')
  })
})
