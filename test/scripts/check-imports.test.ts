import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { scratchFolder } from '../support/cli.ts'

it.each([
  ['core', "import { a } from '../stats/a.ts'", 0],
  ['stats', "import type { A } from '../core/a.ts'", 1],
  ['stats', "await import('../core/a.ts')", 1],
  ['core', "import { grounding } from '../scorers/grounding.ts'", 1],
  ['core', "import { split } from '../methods/split.ts'", 1],
  ['core', "import { catalog } from '../catalog.ts'", 1],
  ['core', "import { leaf } from './leaf.ts'", 0],
  ['core', "import type { Back } from './back.ts'", 1],
  ['utils', '', 1],
])('in %s, %j exits with %s', (folder, source, status) => {
  const root = scratchFolder()
  mkdirSync(join(root, folder))
  writeFileSync(join(root, folder, 'file.ts'), source)
  writeFileSync(join(root, folder, 'back.ts'), "import { File } from './file.ts'")
  expect(spawnSync(process.execPath, ['scripts/check-imports.js', root]).status).toBe(status)
})
