import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { Collector, openOutput } from '../../src/batch/collector.ts'
import { fit } from '../../src/library.ts'
import { harbourExamples, startJudge } from '../support/judge-server.ts'
import { BAD, filtered, fromLines, GOOD, toLines, workspace } from './workspace.ts'

const answers = (count: number) =>
  toLines(Array.from({ length: count }, (_, id) => ({ id, response: `${GOOD} ${BAD}` })))

describe('where it writes', () => {
  it('mirrors a folder, less its own output, sources and calibration', async () => {
    const files = { 'a.md': `${GOOD} ${BAD}`, 'deep/b.jsonl': answers(1), 'c.png': '', '.d.md': '' }
    const space = workspace(files)
    await space.filter(['.'], 'out')
    const { messages } = await space.filter(['.'], 'out')
    const written = readdirSync(space.path('out'), { recursive: true })
    expect(written.sort()).toEqual(['a.md', 'deep', 'deep/b.jsonl'])
    expect(space.read('out/a.md')).toBe(GOOD)
    expect(messages).toMatch(/Passed over 1 .*c\.png/)
  })

  it('never overwrites what it reads, under any name', async () => {
    const space = workspace({ 'in/a.md': BAD, 'b.md.partial': BAD })
    symlinkSync(space.path('in'), space.path('link'))
    for (const out of ['in/a.md', 'link/a.md', 'in', 'sources.txt', 'calibration.json']) {
      await expect(space.filter(['in'], out)).rejects.toThrow('never overwritten')
    }
    await expect(space.filter(['b.md.partial'], 'b.md')).rejects.toThrow('never overwritten')
    expect(space.read('in/a.md')).toBe(BAD)
  })

  it('refuses two inputs that would share a name', async () => {
    const space = workspace({ 'x/a.md': GOOD, 'y/a.md': GOOD })
    await expect(space.filter(['x/a.md', 'y/a.md'], 'out')).rejects.toThrow('would both be written')
    await space.filter(['x', 'y'], 'out')
    expect(space.read('out/y/a.md')).toBe(GOOD)
  })

  it('joins tables into one file only if they have the same columns', async () => {
    const table = `response\n${GOOD}\n`
    const space = workspace({ 'a.csv': table, 'b.csv': table, 'c.csv': `id,${table}` })
    await space.filter(['a.csv', 'b.csv'], 'all.csv')
    expect(space.read('all.csv').trim().split('\n')).toHaveLength(3)
    await expect(space.filter(['a.csv', 'c.csv'], 'all.csv')).rejects.toThrow('Name a folder')
  })
})

describe('bad input', () => {
  const lines = `${answers(100)}{"response": 7}\n{broken\n${answers(1)}`

  it('names the first bad line and its field, and leaves the old output', async () => {
    const space = workspace({ 'a.jsonl': lines, 'out.jsonl': 'old' })
    await expect(space.filter(['a.jsonl'], 'out.jsonl')).rejects.toThrow(/line 101: response/)
    expect(space.read('out.jsonl')).toBe('old')
    expect(readdirSync(space.folder).filter((name) => name.startsWith('out'))).toHaveLength(1)
  })

  it('fails alone with --keep-going, and still fails the run', async () => {
    const { code, output } = await filtered('a.jsonl', lines, { keepGoing: true, json: true })
    expect(code).toBe(1)
    expect(fromLines(output).slice(100)).toMatchObject([
      { status: 'withheld', reason: expect.stringContaining('line 101') },
      { status: 'withheld', reason: expect.stringContaining('line 102') },
      { status: 'checked' },
    ])
  })
})

it('exits with 2 when any one file loses more than --max-removed', async () => {
  const space = workspace({ 'in/a.md': `${GOOD} ${BAD}`, 'in/b.md': `${GOOD} ${GOOD}` })
  expect(await space.filter(['in'], 'out', { maxRemoved: 0.5 })).toMatchObject({ code: 0 })
  const { code, messages } = await space.filter(['in'], 'out', { maxRemoved: 0.49 })
  expect(code).toBe(2)
  expect(messages).toMatch(/a\.md: 50% of its claims were removed/)
})

describe('a run that was cut short', () => {
  /** Fails once the third batch is written, which is after the first checkpoint. */
  async function cutShort(space: ReturnType<typeof workspace>, inputs: string[], out: string) {
    const { add } = Collector.prototype
    const spy = vi.spyOn(Collector.prototype, 'add').mockImplementation(async function (...args) {
      await add.apply(this, args)
      if (spy.mock.calls.length === 3) throw new Error('power cut')
    })
    await expect(space.filter(inputs, out)).rejects.toThrow('power cut')
    spy.mockRestore()
  }

  it.each([
    ['a file', { 'in/a.jsonl': answers(300) }, 'out.jsonl', 'out.jsonl'],
    ['a table', { 'in/a.csv': `response\n${`${GOOD} ${BAD}\n`.repeat(300)}` }, 'o.csv', 'o.csv'],
    ['a folder', { 'in/a.md': GOOD, 'in/b.jsonl': answers(300) }, 'out', 'out/b.jsonl'],
  ])('resumes %s, to the same bytes and summary', async (_, files, out, result) => {
    const space = workspace(files)
    await cutShort(space, ['in'], out)
    expect(existsSync(space.path(result))).toBe(false)
    const resumed = await space.filter(['in'], out)
    const bytes = space.read(result)
    const fresh = await space.filter(['in'], out)
    expect(resumed.messages).toMatch(/^Resuming after the [1-9]/)
    expect(resumed.messages.replace(/^.*\n/, '')).toBe(fresh.messages)
    expect(bytes).toBe(space.read(result))
  })

  it('starts again if the input has changed', async () => {
    const space = workspace({ 'a.jsonl': answers(300) })
    await cutShort(space, ['a.jsonl'], 'out.jsonl')
    writeFileSync(space.path('a.jsonl'), answers(2))
    expect((await space.filter(['a.jsonl'], 'out.jsonl')).messages).toContain('Starting again')
    expect(fromLines(space.read('out.jsonl'))).toHaveLength(2)
  })
})

it('resamples through the judge, and withholds once the judge is gone', async () => {
  const server = await startJudge()
  const judge = { ...server.judge, samples: 1 }
  const calibration = await fit(harbourExamples(12), {
    scorers: ['frequency'],
    combine: 'mean',
    judge,
  })
  const [first, , second] = harbourExamples(3).map((example) => toLines([example]))
  const space = workspace({ 'calibration.json': JSON.stringify(calibration), first, second })
  const settings = { CLAIMGATE_JUDGE_RETRIES: '0', CLAIMGATE_JUDGE_SAMPLES: '1' }
  const env = { ...server.env, ...settings, CLAIMGATE_CACHE_DIR: space.path('cache') }
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value)
  onTestFinished(() => void vi.unstubAllEnvs())
  const callsBefore = server.calls.length
  const filtered = await space.filter(['first'], 'out', { context: [] })
  expect(filtered.messages).toContain(`called ${server.calls.length - callsBefore} times`)
  expect(JSON.parse(space.read('out')).response).toBe('Harbour 0 has 2 piers. It opened in spring.')
  server.close()
  const { code, messages } = await space.filter(['second'], 'out', { maxRemoved: 1 })
  expect(JSON.parse(space.read('out')).claimgate.status).toBe('withheld')
  expect(messages).toContain('1 of 1 could not be checked')
  expect(code).toBe(2)
})

it('does not put in place a file that another run wrote into', async () => {
  const { path } = workspace()
  const [first, second] = [await openOutput(path('out'), 0), await openOutput(path('out'), 0)]
  await first.write('one')
  await second.write('two')
  await expect(first.finish()).rejects.toThrow('another run')
  await second.abandon(false)
  expect(existsSync(path('out'))).toBe(false)
})
