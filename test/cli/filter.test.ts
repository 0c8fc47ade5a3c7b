import { expect, it } from 'vitest'
import { BAD, fromLines, GOOD, toLines, workspace } from '../batch/workspace.ts'
import { runCli } from '../support/cli.ts'

const flags = ['--calibration', 'calibration.json', '--context', 'sources.txt']

it('filters standard input, with the summary on standard error and an exit code', async () => {
  const args = ['filter', ...flags, '--max-removed', '30%']
  const result = await runCli(args, { cwd: workspace().folder, input: `${GOOD} ${BAD}\n` })
  expect(result).toMatchObject({ code: 2, stdout: `${GOOD}\n` })
  expect(result.stderr).toContain('kept 1 of 2 claims')
})

it('writes the filtered file and prints the verdicts, in order, on two threads', async () => {
  const answers = Array.from({ length: 2000 }, (_, at) => ({ id: `a${at}`, response: GOOD }))
  const { folder: cwd, read } = workspace({ 'a.jsonl': toLines(answers) })
  const args = ['filter', 'a.jsonl', ...flags, '--json', '--out', 'out/', '--threads', '2']
  const { code, stdout } = await runCli(args, { cwd })
  expect(code).toBe(0)
  expect(fromLines(stdout).map(({ id, text }) => ({ id, response: text }))).toEqual(answers)
  expect(fromLines(read('out/a.jsonl'))).toMatchObject(answers)
})
