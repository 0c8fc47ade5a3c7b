import { basename } from 'node:path'
import type { Command } from 'commander'
import type { Calibration } from '../core/calibration.ts'
import { InputError } from '../errors.ts'
import { refuseOverwrite, writeAtomically } from '../formats/atomic.ts'
import { readCalibration } from '../formats/calibration.ts'
import { replay } from '../library.ts'
import type { ReplaySettings } from '../monitoring/replay.ts'
import type { AdaptSettings } from '../monitoring/settings.ts'
import { parseNumber } from './fit-flags.ts'
import { addSourceFlags, printNotes, type SourceFlags, withSource, withStore } from './source.ts'
import { textTable } from './text-table.ts'

interface Start {
  calibration: Calibration
  /** How the policy adapts, if it does. */
  own?: AdaptSettings | null
}

async function startOf({ calibration: path, policy: named }: ReplayFlags): Promise<Start> {
  if (path !== undefined && named !== undefined) {
    throw new InputError('Give --calibration FILE or --policy NAME, not both.')
  }
  if (path !== undefined) return { calibration: await readCalibration(path) }
  const { DEFAULT_POLICY } = await import('../service/reach.ts')
  const name = named ?? DEFAULT_POLICY
  const { findPolicy } = await import('../store/policies.ts')
  const policy = await withStore((store) => findPolicy(store, name))
  if (policy?.calibration) return { calibration: policy.calibration, own: policy.settings.adapt }
  throw new InputError(
    `The policy "${name}" has no active calibration. Name another with --policy NAME, or a file with --calibration FILE.`,
  )
}

/** The replay validates them. A policy's step suits its own method only, which then runs alone. */
function settingsOf(flags: ReplayFlags, own: Start['own']): ReplaySettings {
  const { auditRate, delay, seed, window = own?.window } = flags
  const named = flags.adapt?.split(',').map((name) => name.trim()) as ReplaySettings['adapt']
  const tuned = !named && own?.step !== undefined ? own : undefined
  const adapt = tuned ? [tuned.method] : named
  return { adapt, window, step: flags.step ?? tuned?.step, auditRate, delay, seed }
}

export async function runReplay(file: string | undefined, flags: ReplayFlags): Promise<void> {
  const { report, json } = flags
  await refuseOverwrite(report, [file, flags.calibration])
  const { calibration, own } = await startOf(flags)
  const { result, name } = await withSource(file, flags, async (source) => {
    const settings = { ...source.surroundings, ...settingsOf(flags, own) }
    return { result: await replay(calibration, source.examples, settings), name: source.name }
  })
  printNotes(result.notes)
  const { describeReplay, replayReport, replayTable } = await import(
    '../formats/plots/replay-report.ts'
  )
  const text = `${describeReplay(result)}\n\n${textTable(replayTable(result).rows)}`
  console.log(json ? JSON.stringify(result) : text)
  if (report === undefined) return console.error('For plots, add --report replay.html.')
  await writeAtomically(report, replayReport(result, basename(name)))
  console.error(`The report is in ${report}.`)
}

export interface ReplayFlags extends SourceFlags {
  calibration?: string
  policy?: string
  adapt?: string
  window?: number
  step?: number
  auditRate?: number
  delay?: number
  seed?: number
  report?: string
  json?: boolean
}

export function defineReplay(program: Command): void {
  const command = program
    .command('replay')
    .summary('run a labelled history past fixed and adaptive thresholds')
    .description('Serve labelled answers in their order, and see failures, retention and alarms.')
    .option('--calibration <file>', 'the calibration to start from')
    .option('--policy <name>', "or a stored policy's active one (default: default)")
    .option('--adapt <a,b>', 'aci, agaci, bellman (default: all three)')
    .option(
      '--window <number>',
      'audits that a threshold is chosen from (default: 200)',
      parseNumber,
    )
    .option('--step <number>', 'how far one audit moves it', parseNumber)
    .option(
      '--audit-rate <number>',
      'the share of answers that is audited (default: 1)',
      parseNumber,
    )
    .option('--delay <number>', 'answers served before a label arrives (default: 0)', parseNumber)
    .option('--seed <number>', 'fixes which answers are audited', parseNumber)
    .option('--report <file.html>', 'write a page with plots')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExample:\n  claimgate replay history.jsonl --calibration calibration.json --report replay.html',
    )
    .action(runReplay)
  addSourceFlags(command)
}
