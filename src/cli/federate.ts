import { type Command, Option } from 'commander'
import { resourcesFromEnvironment } from '../batch/resources.ts'
import { InputError } from '../errors.ts'
import { type LearningSummary, learnFromSites } from '../fitting/federation/learning.ts'
import {
  auditSites,
  type MergeSettings,
  mergeSites,
  type SiteAudit,
} from '../fitting/federation/merge.ts'
import { type FederationPlan, parsePlan } from '../fitting/federation/plan.ts'
import { parseSummary, type SiteSummary } from '../fitting/federation/summary.ts'
import { refuseOverwrite, writeAtomically } from '../formats/atomic.ts'
import { readCalibration, readJson } from '../formats/calibration.ts'
import { nameOf } from '../formats/file.ts'
import { share } from '../formats/plots/evaluation-tables.ts'
import { exportSite, planFederation, summariseSite } from '../library.ts'
import { deliver } from './fit.ts'
import { addFitFlags, parseNumber } from './fit-flags.ts'
import { addSourceFlags, printNotes, type SourceFlags, withSource } from './source.ts'
import { textTable } from './text-table.ts'

/** `north=200,south`, or a count of up to five digits, which names the sites 1, 2 and so on. */
function sizesOf(list: string, size?: number): Record<string, number> {
  const entries = /^\d{1,5}$/.test(list)
    ? Array.from({ length: Number(list) }, (_, index) => `${index + 1}`)
    : list.split(',')
  const sizes = new Map<string, number>()
  for (const entry of entries) {
    const [name, own = size] = entry.split('=').map((part) => part.trim())
    if (own === undefined) {
      throw new InputError(`The site "${name}" has no size. Write ${name}=200, or add --size 200.`)
    }
    if (sizes.has(name)) throw new InputError(`--sites names "${name}" twice. Name each once.`)
    sizes.set(name, Number(own))
  }
  return Object.fromEntries(sizes)
}

/** Prints the JSON unless it only goes to a file, and says what it is. */
async function put(
  value: object,
  about: string,
  flags: Pick<ExportFlags, 'out' | 'json'>,
): Promise<void> {
  const { out, json } = flags
  const text = JSON.stringify(value)
  const isPrinted = json || out === undefined
  const say = isPrinted ? console.error : console.log
  if (out !== undefined) await writeAtomically(out, `${text}\n`)
  say(out === undefined ? about : `${about}\nWritten to ${out}.`)
  if (isPrinted) console.log(text)
}

async function readPlan(path: string): Promise<FederationPlan> {
  return parsePlan(await readJson(path), nameOf(path))
}

async function readSummaries(
  paths: readonly string[],
  plan: FederationPlan,
): Promise<SiteSummary[]> {
  const summaries: SiteSummary[] = []
  for (const path of paths) summaries.push(parseSummary(await readJson(path), plan, nameOf(path)))
  return summaries
}

export async function runPlan(flags: FederatePlanFlags): Promise<void> {
  const { sites, size, calibration, out, json: _json, plugin: _plugin, ...options } = flags
  await refuseOverwrite(out, [calibration])
  const plan = planFederation({
    ...options,
    ...(await resourcesFromEnvironment()),
    sites: sizesOf(sites, size),
    calibration: calibration === undefined ? undefined : await readCalibration(calibration),
  })
  const rows = plan.sites.map(({ name, size, rank }) => ({
    site: name,
    [plan.learning ? 'labelled examples, and as many to learn from' : 'labelled examples']:
      size + (plan.audit?.size ?? 0),
    'sends rank': `${rank} of ${size}`,
  }))
  const about =
    `Plan ${plan.id}: the merge takes rank ${plan.serverRank} of ${rows.length}, which covers ` +
    `${share(plan.coverage)} on average. Send the plan to every site.\n${textTable(rows)}`
  await put(plan, about, flags)
}

export async function runExport(file: string | undefined, flags: ExportFlags): Promise<void> {
  await refuseOverwrite(flags.out, [file, flags.plan])
  const plan = await readPlan(flags.plan)
  if (plan.learning === 'due') {
    const sums = await withSource(file, flags, ({ examples, surroundings }) =>
      summariseSite(examples, { ...surroundings, plan, site: flags.site }),
    )
    return put(
      sums,
      `The file of the site "${flags.site}" holds sums over ${sums.claims} claims, and no text.`,
      flags,
    )
  }
  const { summary, notes } = await withSource(file, flags, ({ examples, surroundings }) =>
    exportSite(examples, { ...surroundings, plan, site: flags.site }),
  )
  printNotes(notes)
  const count = plan.audit ? ', a count for the audit' : ''
  await put(
    summary,
    `The file of the site "${flags.site}" holds one score${count} and no text.`,
    flags,
  )
}

function describeAudit({ majority, sites, outliers }: SiteAudit): string {
  const rows = sites.map(({ name, rate, agreement }) => ({
    site: name,
    failed: share(rate),
    agreement: share(agreement),
  }))
  const finding = majority
    ? `At most sites, ${majority.map(share).join(' to ')} of answers fail at the audit's threshold. ` +
      `Sites that disagree: ${outliers.join(', ') || 'none found'}.`
    : 'No majority of the sites agrees.'
  return `${finding}\n${textTable(rows)}`
}

export async function runAudit(files: string[], flags: MergeFlags): Promise<void> {
  const plan = await readPlan(flags.plan)
  const audit = auditSites(plan, await readSummaries(files, plan))
  console.log(flags.json ? JSON.stringify(audit) : describeAudit(audit))
}

async function runLearning(
  files: string[],
  first: FederationPlan,
  flags: MergeFlags,
): Promise<void> {
  if (flags.activate !== undefined) {
    throw new InputError(
      'This round gives a second plan, and no calibration yet. Leave out --activate.',
    )
  }
  // `learnFromSites` checks each file.
  const summaries = (await Promise.all(files.map(readJson))) as LearningSummary[]
  const { plan, signals } = learnFromSites(first, summaries)
  const rows = signals
    .filter(({ matters }) => matters)
    .map(({ signal, weight, pValue }) => ({
      signal,
      weight: weight.toFixed(2),
      p: pValue.toPrecision(1),
    }))
  const found =
    rows.length === 0
      ? 'No signal clearly matters, given the others.'
      : `These signals matter, given the others. On average, at most a tenth of such findings are false.\n${textTable(rows)}`
  await put(
    plan,
    `${found}\nPlan ${plan.id} holds the learned score. Send it to every site, to export again.`,
    flags,
  )
}

export async function runMerge(files: string[], flags: MergeFlags): Promise<void> {
  await refuseOverwrite(flags.out, [...files, flags.plan])
  const plan = await readPlan(flags.plan)
  if (plan.learning === 'due') return runLearning(files, plan, flags)
  const summaries = await readSummaries(files, plan)
  if (plan.audit) console.error(describeAudit(auditSites(plan, summaries)))
  await deliver(mergeSites(plan, summaries, { outliers: flags.outliers }), flags)
}

export interface FederatePlanFlags {
  sites: string
  plugin?: string[]
  size?: number
  audit?: number
  learn?: boolean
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

function definePlan(federate: Command): void {
  const command = federate
    .command('plan')
    .description(
      'Agree on the guarantee, the score and the ranks, before any site looks at a score.',
    )
    .requiredOption('--sites <list>', 'north=200,south=150; or names or a count, with --size')
    .option('--size <number>', 'labelled examples at each site that names no size', parseNumber)
    .option(
      '--audit <number>',
      'further examples at each site, to test that they agree',
      parseNumber,
    )
    .option('--learn', "first learn the score's weights, from half of each site's examples")
    .option('--calibration <file>', 'take the splitter, scorers and score from this calibration')
    .option('--out <file>', 'write the plan to this file')
    .option('--json', 'print the plan as JSON')
    .action(runPlan)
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
    .action(runExport)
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
    .action(runAudit)
  const outliers = new Option('--outliers <what>', 'for sites that disagree (default: refuse)')
  readingSites(federate, 'merge')
    .description("Make one calibration from the sites' files.")
    .addOption(outliers.choices(['refuse', 'drop', 'keep']))
    .option('--out <file>', 'write the calibration to this file')
    .option('--activate <policy>', 'store the calibration, and make this policy serve it')
    .action(runMerge)
}
