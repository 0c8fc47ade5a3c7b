import type { Command } from 'commander'
import { parseNumber } from './fit-flags.ts'
import { addSourceFlags, type SourceFlags } from './calibrating/source-flags.ts'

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
    .action(async (file: string | undefined, flags: ReplayFlags) => {
      const { runReplay } = await import('./replaying/run.ts')
      await runReplay(file, flags)
    })
  addSourceFlags(command)
}
