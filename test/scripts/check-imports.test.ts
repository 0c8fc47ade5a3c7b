import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { scratchFolder } from '../support/cli.ts'

it.each([
  ['gate', "import { a } from '../stats/a.ts'", 0],
  ['stats', "import type { A } from '../gate/a.ts'", 1],
  ['stats', "await import('../gate/a.ts')", 1],
  ['utils', '', 1],
])('in %s, %j exits with %s', (folder, source, status) => {
  const root = scratchFolder()
  mkdirSync(join(root, folder))
  writeFileSync(join(root, folder, 'file.ts'), source)
  expect(spawnSync(process.execPath, ['scripts/check-imports.js', root]).status).toBe(status)
})
