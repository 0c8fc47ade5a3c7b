import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { seededRandom } from '../../src/stats/random.ts'
import { runCli, scratchFolder } from '../support/cli.ts'
import { drifting, fitDrifting } from '../support/drifting.ts'

it('replays a file with no database, and plots fixed against adaptive thresholds', async () => {
  const folder = scratchFolder()
  const [history, calibration, report] = ['h.jsonl', 'c.json', 'r.html'].map((name) =>
    join(folder, name),
  )
  const examples = drifting(200, seededRandom(1), 0.4)
  writeFileSync(history, examples.map((example) => JSON.stringify(example)).join('\n'))
  writeFileSync(calibration, JSON.stringify(await fitDrifting()))
  const args = ['replay', history, '--calibration', calibration]

  const { stdout } = await runCli([...args, '--adapt', 'aci', '--report', report])
  expect(stdout).toMatch(/^fixed +10\.0% .*failures at \d+/m)
  expect(stdout).toMatch(/^aci /m)
  const page = readFileSync(report, 'utf8')
  expect(page.match(/<polyline/g)).toHaveLength(8)
  expect(page).not.toMatch(/NaN|Infinity/)

  const refused = await runCli([...args, '--adapt', 'acid'])
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('bellman') })
})
