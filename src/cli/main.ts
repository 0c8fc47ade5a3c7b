#!/usr/bin/env node
import { ClaimgateError, spellAsFlag } from '../errors.ts'
import { createProgram } from './program.ts'

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
  process.exit()
})

try {
  await createProgram().parseAsync()
} catch (error) {
  if (!(error instanceof ClaimgateError)) throw error
  console.error(`claimgate: ${error.describe(spellAsFlag)}`)
  process.exitCode = 1
}
