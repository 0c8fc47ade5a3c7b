import { existsSync } from 'node:fs'
import { expect, it, vi } from 'vitest'
import { BAD, fromLines, GOOD, toLines, workspace } from '../batch/workspace.ts'
import { SOURCES } from '../formats/calibrated.ts'
import { runCli, startCli } from '../support/cli.ts'

it('is killed, resumes on two threads, and gives each answer one verdict, in order', async () => {
  const answers = Array.from({ length: 30_000 }, (_, index) => ({
    id: `a${index}`,
    context: SOURCES,
    response: index % 2 ? GOOD : `${BAD} ${GOOD}`,
  }))
  const { folder: cwd, path, read } = workspace({ 'a.jsonl': toLines(answers) })
  const args = [
    'filter',
    'a.jsonl',
    '--calibration',
    'calibration.json',
    '--json',
    '--out',
    'out.jsonl',
  ]
  const { child, finished } = startCli([...args, '--threads', '1'], { cwd })
  const isUnderWay = () => existsSync(path('out.jsonl.checkpoint'))
  await vi.waitUntil(isUnderWay, { timeout: 100_000, interval: 2 })
  child.kill('SIGKILL')
  await finished
  expect(existsSync(path('out.jsonl'))).toBe(false)

  const { code, stderr } = await runCli([...args, '--threads', '2'], { cwd })
  expect(code).toBe(0)
  expect(stderr).toMatch(/Resuming after[\s\S]*Filtered 30000 answers: kept 30000 of 45000/)
  const found = fromLines(read('out.jsonl')).map(
    ({ id, text, removed }) => `${id} ${text} ${removed}`,
  )
  expect(found).toEqual(answers.map(({ id }, index) => `${id} ${GOOD} ${1 - (index % 2)}`))
  expect(isUnderWay()).toBe(false)
})
