import { type Command, Option } from 'commander'
import type { MergeSettings } from '../fitting/federation/merge.ts'
import { addFitFlags, parseNumber } from './fit-flags.ts'
import { addSourceFlags, type SourceFlags } from './calibrating/source-flags.ts'

export interface FederatePlanFlags {
  sites: string
  size?: number
  audit?: number
  calibration?: string
  out?: string
  json?: boolean
}

export interface ExportFlags extends SourceFlags {
  plan: string
  site: string
  out?: string
  json?: boolean
}

export interface MergeFlags extends MergeSettings {
  plan: string
  out?: string
  activate?: string
  json?: boolean
}

const EXAMPLE = `
Example:
  claimgate federate plan --sites north=200,south=150,west=200 --out plan.json
  claimgate federate export answers.jsonl --plan plan.json --site north --out north.json
  claimgate federate merge north.json south.json west.json --plan plan.json --out calibration.json`

const load = () => import('./calibrating/run-federate.ts')

function definePlan(federate: Command): void {
  const command = federate
    .command('plan')
    .description('Agree on the promise, the score and the ranks, before any site looks at a score.')
    .requiredOption('--sites <list>', 'north=200,south=150; or names or a count, with --size')
    .option('--size <number>', 'labelled examples at each site that names no size', parseNumber)
    .option(
      '--audit <number>',
      'further examples at each site, to test that they agree',
      parseNumber,
    )
    .option('--calibration <file>', 'take the splitter, scorers and score from this calibration')
    .option('--out <file>', 'write the plan to this file')
    .option('--json', 'print the plan as JSON')
    .action(async (flags: FederatePlanFlags) => (await load()).runPlan(flags))
  addFitFlags(command, ['alpha', 'delta', 'maxFalse', 'splitter', 'scorers', 'seed', 'labels'])
}

function defineExport(federate: Command): void {
  const command = federate
    .command('export')
    .description("Score one site's examples where they are, and write one number and no text.")
    .requiredOption('--plan <file>', 'the plan')
    .requiredOption('--site <name>', "this site's name in the plan")
    .option('--out <file>', "write the site's file here")
    .option('--json', "print the site's file")
    .action(async (file: string | undefined, flags: ExportFlags) =>
      (await load()).runExport(file, flags),
    )
  addSourceFlags(command)
}

function readingSites(federate: Command, name: string): Command {
  return federate
    .command(name)
    .argument('<files...>', "every site's file")
    .requiredOption('--plan <file>', 'the plan')
    .option('--json', 'print JSON')
}

export function defineFederate(program: Command): void {
  const federate = program
    .command('federate')
    .summary('calibrate across sites that cannot share their text')
    .addHelpText('after', EXAMPLE)
  definePlan(federate)
  defineExport(federate)
  readingSites(federate, 'audit')
    .description('Find the sites that disagree with the majority. merge does this too.')
    .action(async (files: string[], flags: MergeFlags) => (await load()).runAudit(files, flags))
  const outliers = new Option('--outliers <what>', 'for sites that disagree (default: refuse)')
  readingSites(federate, 'merge')
    .description("Make one calibration from the sites' files.")
    .addOption(outliers.choices(['refuse', 'drop', 'keep']))
    .option('--out <file>', 'write the calibration to this file')
    .option('--activate <policy>', 'store the calibration, and make this policy serve it')
    .action(async (files: string[], flags: MergeFlags) => (await load()).runMerge(files, flags))
}
