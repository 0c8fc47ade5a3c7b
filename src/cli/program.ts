import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { defineCompare } from './compare.ts'
import { defineEvaluate } from './evaluate.ts'
import { defineFederate } from './federate.ts'
import { defineFilter } from './filter.ts'
import { defineFit } from './fit.ts'
import { defineImport } from './import.ts'
import { defineKeys } from './keys.ts'
import { defineLabel } from './label.ts'
import { defineMigrate } from './migrate.ts'
import { definePlan } from './plan.ts'
import { defineReplay } from './replay.ts'
import { defineScore } from './score.ts'
import { defineServe } from './serve.ts'
import { defineWorker } from './worker.ts'

const GROUPS = {
  'Calibrate:': [definePlan, defineFit, defineEvaluate, defineCompare, defineFederate],
  'Work with files:': [defineImport, defineFilter],
  'Use a judge model:': [defineScore, defineLabel],
  'Operate:': [defineServe, defineWorker, defineReplay, defineKeys, defineMigrate],
}

/** Every command and flag. Readers, servers and databases load when needed, so help is quick. */
export function createProgram(): Command {
  const program = new Command('claimgate')
    .description("Removes the doubtful claims from a model's answers, with a guarantee.")
    .version(manifest.version)
    .showHelpAfterError('Add --help to see the flags and an example.')
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading)
    for (const define of commands) define(program)
  }
  return program
}
