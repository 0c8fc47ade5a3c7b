import { type Command, Option } from 'commander'
import type { ComparisonSettings } from '../fitting/choosing/compare.ts'
import { parseNumber } from './fit-flags.ts'
import { addSourceFlags, type SourceFlags } from './calibrating/source-flags.ts'

export interface CompareFlags
  extends SourceFlags,
    Pick<ComparisonSettings, 'by' | 'alpha' | 'epsilon'> {
  json?: boolean
}

export function defineCompare(program: Command): void {
  const by = new Option('--by <what>', 'what wins an answer (default: safety, then retention)')
  const command = program
    .command('compare')
    .summary('test whether one calibration beats another')
    .description('Test whether one calibration beats another, on examples that neither has seen.')
    .argument('<first>', 'a calibration file, or policy:NAME for the one that a policy serves')
    .argument('<second>', 'likewise')
    .addOption(by.choices(['both', 'retention', 'safety']))
    .option('--alpha <number>', 'the chance of naming a wrong winner (default: 0.05)', parseNumber)
    .option('--epsilon <number>', 'what judge labels may add to it (default: 0.02)', parseNumber)
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  claimgate compare new.json policy:default fresh.jsonl')
    .action(
      async (first: string, second: string, file: string | undefined, flags: CompareFlags) => {
        const { runCompare } = await import('./calibrating/run-compare.ts')
        await runCompare([first, second], file, flags)
      },
    )
  addSourceFlags(command)
}
