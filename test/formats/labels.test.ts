import { describe, expect, it } from 'vitest'
import { filtered, GOOD, toLines } from '../batch/workspace.ts'
import { read, readWithNotices } from './reading.ts'

const labels = (examples) => examples.map(({ claims }) => claims?.[0].label)
const marked = ({ response, errors }) => errors?.map((span) => response.slice(...span))
const forms = (name: string, ...values: unknown[]) => [
  `response,${name}\n${values.map((value, at) => `Answer ${at}.,${value}\n`).join('')}`,
  toLines(values.map((value, at) => ({ response: `Answer ${at}.`, [name]: value }))),
  toLines(values.map((value) => ({ claims: [{ text: 'A claim.', [name]: value }] }))),
]

describe("a column's name", () => {
  it.each([
    ['label', true],
    ['is_correct', true],
    ['hallucinated', false],
    ['Has hallucination?', false],
    ['isWrong', false],
  ])('says unaided what yes means under %s', async (name, yes) => {
    for (const content of forms(name, 'yes', 0, true)) {
      expect(labels(await read(content))).toEqual([yes, !yes, yes])
    }
  })

  it.each([
    ['hallucinated', false],
    ['contains_factual_errors', false],
    ['not supported', false],
    ['Made up (yes/no)', false],
    ['hallucination-free', true],
    ['no_errors', true],
    ['Reviewer 2', true],
    ['OK?', true],
  ])('says what yes means under %s, once it is chosen', async (name, yes) => {
    for (const content of forms(name, 'yes', 'no')) {
      expect(labels(await read(content, { column: [`label=${name}`] }))).toEqual([yes, !yes])
    }
  })

  it.each([
    ['flagged', true],
    ['needs_review', 1],
    ['hallucination check', 'yes'],
    ['status', 'yes'],
  ])('stops the reading if it does not say, as %s does not', async (name, value) => {
    const column = [`label=${name}`]
    for (const content of forms(name, value, 'no')) {
      await expect(read(content, { column })).rejects.toThrow(/does not say.*`falseLabels/)
      const told = { column, falseLabels: [String(value)] }
      expect(labels(await read(content, told))).toEqual([false, true])
    }
  })

  it('does not turn words that speak for themselves, nor what flags have settled', async () => {
    const [words] = forms('hallucination', 'hallucinated', 'factual')
    expect(labels(await read(words))).toEqual([false, true])
    const [answers] = forms('hallucinated', 'yes', 'no')
    const options = { column: ['label=hallucinated'], trueLabels: ['no'], falseLabels: ['yes'] }
    expect(labels(await read(answers, options))).toEqual([false, true])
  })
})

it('leaves out a key that holds no labels, and refuses one that holds some', async () => {
  const { examples, notices } = await readWithNotices(forms('label', 'sport', 'news')[1])
  expect(labels(examples)).toEqual([undefined, undefined])
  expect(notices).toEqual([expect.stringMatching(/left out the labels.*`falseLabels`/)])
  await expect(read(forms('label', 'partly', true)[1])).rejects.toThrow('unknown label "partly"')
})

it('stops no filter at a label', async () => {
  const { output } = await filtered('a.csv', `response,label\n${GOOD},meh\n`)
  expect(output).toContain(`${GOOD},meh,checked`)
})

describe("Label Studio's controls", () => {
  const task = (response, ...result) =>
    JSON.stringify([{ data: { response }, annotations: [{ result }] }])
  const control = (type, value, from_name = 'label') => ({ from_name, type, value })
  const sea = { start: 4, end: 7, text: 'sea' }
  const errorsOf = async (content, options?) => marked((await read(content, options))[0])

  it.each([
    control('taxonomy', { ...sea, taxonomy: [['Hallucination', 'Place']] }),
    control('choices', { ...sea, choices: ['Yes'] }, 'hallucinated'),
    control('labels', { ...sea, labels: ['False'] }, 'errors'),
    control('hypertextlabels', {
      ...{ start: '/p[1]/text()[2]', end: '/p[1]/text()[2]', startOffset: 1, endOffset: 4 },
      ...{ text: 'sea', hypertextlabels: ['Unsupported'] },
    }),
  ])('reads a span marked with $type', async (result) => {
    expect(await errorsOf(task('red sea', result))).toEqual(['sea'])
  })

  it('reads a choice by the name of its control', async () => {
    const choice = (name) => task('red sea', control('choices', { choices: ['Yes'] }, name))
    expect(await errorsOf(choice('hallucinated'))).toEqual(['red sea'])
    expect(await errorsOf(choice('correct'))).toEqual([])
    await expect(read(choice('helpful'))).rejects.toThrow('"helpful" does not say')
  })

  it('refuses one that it does not understand, until it is told what it means', async () => {
    const stars = task('red sea', control('rating', { rating: 1 }, 'stars'))
    await expect(read(stars)).rejects.toThrow(/"stars" is of the type "rating".*label=NAME/)
    const options = { column: ['label=stars'], falseLabels: ['1', '2'] }
    expect(await errorsOf(stars, options)).toEqual(['red sea'])
    const note = control('textarea', { text: ['It is blue.'] }, 'fix')
    await expect(read(task('red sea', note))).rejects.toThrow('"textarea"')
    const span = control('labels', { ...sea, labels: ['False'] })
    expect(await errorsOf(task('red sea', span, note))).toEqual(['sea'])
  })

  it('does not take an unread choice in a flat export for "nothing is false"', async () => {
    const flat = (more) =>
      JSON.stringify([{ response: 'red sea', id: 1, ...more, annotator: 1, annotation_id: 1 }])
    await expect(read(flat({ quality: 'bad' }))).rejects.toThrow('"label=quality"')
    await expect(read(flat({ stars: [{ rating: 1 }] }))).rejects.toThrow('"rating"')
    expect(await errorsOf(flat({ hallucinated: 'Yes' }))).toEqual(['red sea'])
    expect(await errorsOf(flat({ fault: [{ ...sea, taxonomy: [['False']] }] }))).toEqual(['sea'])
  })
})

describe('Prodigy', () => {
  const tasks = (more) =>
    toLines(['accept', 'reject', 'ignore'].map((answer) => ({ text: 'red sea', ...more, answer })))

  it.each([
    [{ spans: [{ start: 4, end: 7, label: 'HALLUCINATION' }] }, [['sea'], undefined, undefined]],
    [{ label: 'HALLUCINATED' }, [['red sea'], [], undefined]],
    [{ label: 'CORRECT' }, [[], ['red sea'], undefined]],
    [{ accept: ['incorrect'] }, [['red sea'], undefined, undefined]],
  ])('reads the decision on %j, and never as the response', async (more, errors) => {
    const examples = await read(tasks(more))
    expect(examples.map(marked)).toEqual(errors)
    expect(examples[0].response).toBe('red sea')
  })

  it('asks what a bare decision was on', async () => {
    await expect(read(tasks({}))).rejects.toThrow('label=answer')
    const options = { column: ['label=answer'], trueLabels: ['accept'], falseLabels: ['reject'] }
    expect((await read(tasks({}), options)).map(marked)).toEqual([[], ['red sea'], undefined])
  })
})
