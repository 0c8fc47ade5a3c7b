import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { defineCalibrating } from './groups/calibrating.ts'
import { defineFiles } from './groups/files.ts'
import { defineJudging } from './groups/judging.ts'
import { defineOperating } from './groups/operating.ts'

/** Every command and flag. A command loads its work only when it runs, so that help is quick. */
export function createProgram(): Command {
  const program = new Command('claimgate')
    .description("Removes the doubtful claims from a model's answers, with a guarantee.")
    .version(manifest.version)
    .showHelpAfterError('Add --help to see the flags and an example.')
  for (const define of [defineCalibrating, defineFiles, defineJudging, defineOperating]) {
    define(program)
  }
  return program
}
