import { describe, expect, it } from 'vitest'
import { readAllExamples } from '../../src/formats/examples.ts'
import { csvLine } from '../../src/formats/table/write.ts'
import { hasPublicSets, publicPath, publicSet } from '../support/data.ts'
import { fixture, fixturePath, read } from './reading.ts'

const marked = ({ response, errors }) => errors?.map((span) => response.slice(...span))
const labels = ({ claims }) => claims.map(({ label }) => label)

describe('Label Studio', () => {
  const task = (text, result) => JSON.stringify([{ data: { text }, annotations: [{ result }] }])
  const region = (start, end, text, label = 'False') => ({
    value: { start, end, text, labels: [label] },
  })

  it('reads errors, clean tasks, skipped tasks, disagreement and ground truth', async () => {
    const examples = await read(fixture('label-studio.json'))
    expect(examples.map(marked)).toEqual([['five hours'], [], undefined, undefined, ['five']])
    expect(examples[0]).toMatchObject({ id: '1', prompt: 'When is the ferry?' })
    expect(labels(examples[3])).toEqual([true, false])
  })

  it.each([
    ['code points', '🚢 red sea', 2, 5],
    ['UTF-16 units', '🚢 red sea', 3, 6],
    ['CRLF as one', 'a\r\nb\r\nred', 4, 7],
  ])('finds a region that counts %s', async (_, text, start, end) => {
    expect(marked((await read(task(text, [region(start, end, 'red')])))[0])).toEqual(['red'])
  })

  it('refuses a region that is not in the response', async () => {
    await expect(read(task('red sea', [region(0, 4, 'blue')]))).rejects.toThrow('is not at 0 to 4')
  })

  it("asks what a project's own label means", async () => {
    const content = task('red sea', [region(0, 3, 'red', 'Made up')])
    await expect(read(content)).rejects.toThrow(/"Made up".*`falseLabels`/)
    expect(marked((await read(content, { falseLabels: ['made up'] }))[0])).toEqual(['red'])
  })

  it('joins tasks that each judge one claim', async () => {
    const tasks = ['Yes', 'No'].map((choice, id) => ({
      id,
      data: { response: 'A. B.', claim: 'AB'[id] },
      annotations: [{ result: [{ value: { choices: [choice] } }] }],
    }))
    expect((await read(JSON.stringify(tasks))).map(labels)).toEqual([[true, false]])
  })

  it('joins the annotators of a task in the JSON-MIN and CSV exports', async () => {
    const records = [region(0, 3, 'red'), region(4, 7, 'sea')].map(({ value }, at) => ({
      text: 'red sea',
      id: 7,
      label: [value],
      annotator: at + 1,
      annotation_id: at + 1,
    }))
    const cells = records.map((record) =>
      Object.values(record).map((cell) => (typeof cell === 'string' ? cell : JSON.stringify(cell))),
    )
    const csv = [Object.keys(records[0]), ...cells].map((row) => csvLine(row)).join('')
    for (const content of [JSON.stringify(records), csv]) {
      expect((await read(content)).map(marked)).toEqual([['red', 'sea']])
    }
  })
})

describe('RAGTruth', () => {
  it('joins responses to the sources beside them', async () => {
    const examples = await readAllExamples(fixturePath('ragtruth/response.jsonl'))
    expect(examples.map(marked)).toEqual([['five'], [], []])
    expect(examples.map(({ group, prompt, context }) => [group, prompt, context])).toEqual([
      ['qa', 'When is the ferry?', 'It leaves at nine and takes one hour.'],
      ['summary', undefined, 'Workers mended the pier in May.'],
      ['data2txt', undefined, '{"name":"The Gull","terrace":false}'],
    ])
  })

  it('says which file is missing, or was given in error', async () => {
    await expect(read(fixture('ragtruth/response.jsonl'))).rejects.toThrow('needs its source')
    await expect(read(fixture('ragtruth/source_info.jsonl'))).rejects.toThrow('response.jsonl')
  })
})

describe('published formats', () => {
  it("reads Mohri and Hashimoto's, without the scores that were made from the label", async () => {
    const [example] = await read(fixture('conformal-factuality.jsonl'))
    expect(example.response).toBe('It is long, old, red and wet.')
    expect(labels(example)).toEqual([true, true, false, false])
    expect(example.claims?.[2].scores).toEqual({ frequency: -2, gpt: 0.5 })
  })

  it("reads Cherian, Gibbs and Candès's", async () => {
    expect((await read(fixture('conformal-safety.json'))).map(labels)).toEqual([
      [true, true, false],
    ])
  })

  it.skipIf(!hasPublicSets)('reads the files as they were published', async () => {
    const mohri = await readAllExamples(publicPath('raw/mohri_nq_subclaims_with_scores.jsonl'))
    const converted = publicSet('mohri').filter(({ group }) => group === 'nq')
    expect(mohri.map(({ claims }) => claims)).toEqual(converted.map(({ claims }) => claims))
    const cherian = await readAllExamples(publicPath('raw/cherian_factscore_annotations.json'))
    const all = cherian.flatMap(labels)
    expect([cherian.length, all.length, all.filter((label) => !label).length]).toEqual([
      500, 6557, 627,
    ])
  })
})

it.skipIf(!hasPublicSets)('changes nothing in a set that is in the example format', async () => {
  expect(await readAllExamples(publicPath('mushroom.jsonl'))).toEqual(publicSet('mushroom'))
})
