import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { createProgram } from '../../src/cli/program.ts'
import { spellAsFlag } from '../../src/errors.ts'
import * as main from '../../src/index.ts'
import * as stats from '../../src/stats/index.ts'

const reference = readFileSync('docs/reference.md', 'utf8')

it.each([
  ['command', createProgram().commands.map((command) => command.name())],
  ['fit option', Object.keys(main.fitOptionsSchema.shape).map((name) => spellAsFlag(name))],
  ['export', [...Object.keys(main), ...Object.keys(stats)]],
])('the reference names every %s', (_, names) => {
  expect(names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(reference))).toEqual([])
})
