import { pathToFileURL } from 'node:url'
import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { defineCompare } from './compare.ts'
import { defineEvaluate } from './evaluate.ts'
import { defineExport } from './export.ts'
import { defineFederate } from './federate.ts'
import { append } from './file-flags.ts'
import { defineFilter } from './filter.ts'
import { defineFit } from './fit.ts'
import { pointToFullHelp, shortHelp } from './help.ts'
import { defineImport } from './import.ts'
import { defineKeys } from './keys.ts'
import { defineLabel } from './label.ts'
import { defineMigrate } from './migrate.ts'
import { definePlan } from './plan.ts'
import { definePolicies } from './policies.ts'
import { defineReplay } from './replay.ts'
import { defineScore } from './score.ts'
import { defineServe } from './serve.ts'
import { defineWorker } from './worker.ts'

const GROUPS = {
  'Calibrate:': [definePlan, defineFit, defineEvaluate, defineCompare, defineFederate],
  'Work with files:': [defineImport, defineExport, defineFilter],
  'Use a judge model:': [defineScore, defineLabel],
  'Operate:': [defineServe, defineWorker, defineReplay, definePolicies, defineKeys, defineMigrate],
}

/** The commands and subcommands that fit a calibration or score with one. */
const TAKES_PLUGINS = /^(plan|fit|evaluate|compare|export|filter|score|serve|worker|replay|apply)$/

/** Threads cannot be sent objects, so the flag joins the variable, from which each thread loads. */
function addPluginFlag(command: Command): void {
  command.commands.forEach(addPluginFlag)
  const isSetExport = command.name() === 'export' && command.parent?.parent === null
  if (!TAKES_PLUGINS.test(command.name()) || isSetExport) return
  command
    .option('--plugin <path>', 'a module that exports your own scorers; may be repeated', append)
    .hook('preAction', () => {
      const { plugin = [] } = command.opts<{ plugin?: string[] }>()
      const urls = plugin.map((path) => pathToFileURL(path).href.replaceAll(',', '%2C'))
      if (urls.length > 0)
        process.env.CLAIMGATE_PLUGINS = [process.env.CLAIMGATE_PLUGINS, ...urls].join(',')
    })
}

/** Every command and flag. Readers, servers and databases load when needed, so help is quick. */
export function createProgram(): Command {
  const program = new Command('claimgate')
    .description("Removes the doubtful claims from a model's answers, with a guarantee.")
    .version(manifest.version)
    .configureHelp(shortHelp)
    .showHelpAfterError('Add --help to see the flags and an example.')
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading)
    for (const define of commands) define(program)
  }
  addPluginFlag(program)
  pointToFullHelp(program)
  return program
}
