import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { InputError } from '../../errors.ts'
import { auditSites, mergeSites, type SiteAudit } from '../../fitting/federation/merge.ts'
import { type FederationPlan, parsePlan } from '../../fitting/federation/plan.ts'
import { parseSummary, type SiteSummary } from '../../fitting/federation/summary.ts'
import { refuseOverwrite, writeAtomically } from '../../formats/atomic.ts'
import { readCalibration, readJson } from '../../formats/calibration.ts'
import { nameOf } from '../../formats/file.ts'
import { share } from '../../formats/plots/evaluation-tables.ts'
import { exportSite, planFederation } from '../../library.ts'
import type { ExportFlags, FederatePlanFlags, MergeFlags } from '../federate.ts'
import { textTable } from '../text-table.ts'
import { deliver } from './run-fit.ts'
import { printNotes, withSource } from '../source.ts'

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
  const { sites, size, calibration, out, json: _json, ...options } = flags
  await refuseOverwrite(out, [calibration])
  const plan = planFederation({
    ...options,
    ...(await resourcesFromEnvironment()),
    sites: sizesOf(sites, size),
    calibration: calibration === undefined ? undefined : await readCalibration(calibration),
  })
  const rows = plan.sites.map(({ name, size, rank }) => ({
    site: name,
    'labelled examples': size + (plan.audit?.size ?? 0),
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

function asText({ majority, sites, outliers }: SiteAudit): string {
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
  console.log(flags.json ? JSON.stringify(audit) : asText(audit))
}

export async function runMerge(files: string[], flags: MergeFlags): Promise<void> {
  await refuseOverwrite(flags.out, [...files, flags.plan])
  const plan = await readPlan(flags.plan)
  const summaries = await readSummaries(files, plan)
  if (plan.audit) console.error(asText(auditSites(plan, summaries)))
  await deliver(mergeSites(plan, summaries, { outliers: flags.outliers }), flags)
}
