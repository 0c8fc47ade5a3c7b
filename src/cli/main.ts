#!/usr/bin/env node
import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { ClaimgateError } from '../errors.ts'
import { defineCalibrating } from './groups/calibrating.ts'
import { defineFiles } from './groups/files.ts'
import { defineJudging } from './groups/judging.ts'
import { defineOperating } from './groups/operating.ts'

const program = new Command('claimgate')
  .description("Removes the doubtful claims from a model's answers, with a guarantee.")
  .version(manifest.version)
  .showHelpAfterError('Add --help to see the flags and an example.')

for (const define of [defineCalibrating, defineFiles, defineJudging, defineOperating]) {
  define(program)
}

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
  process.exit()
})

try {
  await program.parseAsync()
} catch (error) {
  if (!(error instanceof ClaimgateError)) throw error
  console.error(`claimgate: ${error.message}`)
  process.exitCode = 1
}
