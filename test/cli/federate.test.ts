import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { parseCalibration } from '../../src/index.ts'
import { exportSite } from '../../src/library.ts'
import { runCli, scratchFolder } from '../support/cli.ts'
import { simulatedExamples } from '../support/simulate.ts'

it('plans, exports and merges, and names a file that is for another plan', async () => {
  const cwd = scratchFolder()
  const run = (line: string) => runCli(`federate ${line}`.split(' '), { cwd })
  const write = (name: string, value) => writeFileSync(join(cwd, name), JSON.stringify(value))
  const read = (name: string) => JSON.parse(readFileSync(join(cwd, name), 'utf8'))

  await run('plan --sites a,b=30 --size 20 --alpha 0.2 --scorers given:s --out plan.json')
  write('examples.json', simulatedExamples(25, 1))
  await run('export examples.json --plan plan.json --site a --out a.json')
  const { summary } = await exportSite(simulatedExamples(30, 2), {
    plan: read('plan.json'),
    site: 'b',
  })
  write('b.json', summary)
  write('old.json', { ...summary, plan: 'another' })

  const [merged, refused] = await Promise.all([
    run('merge b.json a.json --plan plan.json --json'),
    run('merge a.json old.json --plan plan.json'),
  ])
  const { rule, guarantee } = parseCalibration(JSON.parse(merged.stdout))
  expect([read('a.json').value, summary.value]).toContain(rule.threshold)
  expect(guarantee.level).toBe(0.8)
  expect(refused).toMatchObject({ code: 1, stdout: '' })
  expect(refused.stderr).toMatch(/old\.json: it is for the plan another/)
})
