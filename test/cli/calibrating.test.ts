import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { fit } from '../../src/index.ts'
import { runCli, scratchFolder } from '../support/cli.ts'
import { simulatedExamples } from '../support/simulate.ts'

function folderWith(files) {
  const cwd = scratchFolder()
  for (const [name, lines] of Object.entries(files)) {
    writeFileSync(join(cwd, name), lines.map((line) => `${JSON.stringify(line)}\n`).join(''))
  }
  return cwd
}

const run = (line, cwd) => runCli(line.split(' '), { cwd })

it('fits a file as the library does, with no database', async () => {
  const examples = simulatedExamples(60, 1)
  const cwd = folderWith({ 'a.jsonl': examples })
  const flags = '--loss false-count --cap 2 --error-weights slip=0.5 --alpha 0.2 --seed 3'
  const { stdout, stderr } = await run(`fit a.jsonl ${flags} --out out/c.json --json`, cwd)
  const options = { loss: 'false-count', cap: 2, errorWeights: { slip: 0.5 }, alpha: 0.2, seed: 3 }
  expect(JSON.parse(stdout).rule).toEqual((await fit(examples, options)).rule)
  expect(readFileSync(join(cwd, 'out/c.json'), 'utf8')).toBe(stdout)
  expect(stderr).toContain('On average, at most 0.4 false claims remain')
  expect(existsSync(join(cwd, '.claimgate'))).toBe(false)
})

it.each([
  ['fit a.jsonl', /at least 9 labelled examples/],
  ['fit a.jsonl --out a.jsonl', /a\.jsonl/],
  ['evaluate', /Name either a file .* or a stored set/],
])('fails with one clear line: %s', async (line, message) => {
  const { code, stdout, stderr } = await run(
    line,
    folderWith({ 'a.jsonl': simulatedExamples(8, 1) }),
  )
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).toMatch(message)
  expect(stderr.trim().split('\n')).toHaveLength(1)
})

it('evaluates to JSON, and to a page that stands alone and keeps text as text', async () => {
  const group = '<script>alert(1)</script>'
  const cwd = folderWith({ 'a.jsonl': simulatedExamples(60, 1, { fields: { group } }) })
  const { stdout } = await run('evaluate a.jsonl --splits 5 --json --report r.html', cwd)
  const { coverage, retention, emptyRate, groups } = JSON.parse(stdout)
  expect(groups[group]).toMatchObject({ coverage, retention, emptyRate })
  expect(coverage).toBeGreaterThan(0.8)
  const page = readFileSync(join(cwd, 'r.html'), 'utf8')
  expect(page.match(/<svg/g)).toHaveLength(3)
  expect(page).toContain('&lt;script&gt;')
  expect(page).not.toMatch(/<script|src=|href=|NaN|undefined/)
})

it('plans with no examples, and compares two files', async () => {
  const [safe, bold] = await Promise.all(
    [0.05, 0.4].map((alpha) => fit(simulatedExamples(60, 1), { alpha })),
  )
  const cwd = folderWith({
    'safe.json': [safe],
    'bold.json': [bold],
    'a.jsonl': simulatedExamples(90, 2),
  })
  expect((await run('plan --alpha 0.05', cwd)).stdout).toContain('at least 19 labelled examples')
  const { stdout } = await run('compare bold.json safe.json a.jsonl --by safety', cwd)
  expect(stdout).toMatch(/^safe.json beats bold.json/)
})
