import type { Command } from 'commander'
import { addFitFlags, parseNumber } from './fit-flags.ts'
import { addBorrowFlags, addSourceFlags, type SourceFlags } from './calibrating/source-flags.ts'

export interface PlanFlags extends SourceFlags {
  splits?: number
  json?: boolean
}

export function definePlan(program: Command): void {
  const command = program
    .command('plan')
    .summary('see how many labels a promise needs, and which method to use')
    .description('Say how many labels a promise needs. Given examples, also try each method.')
    .option('--splits <number>', 'random splits for each method (default: 20)', parseNumber)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  claimgate plan --alpha 0.05 --delta 0.1\n' +
        '  claimgate plan answers.jsonl --loss false-share --alpha 0.02',
    )
    .action(async (file: string | undefined, flags: PlanFlags) => {
      const { runPlan } = await import('./calibrating/run-plan.ts')
      await runPlan(file, flags)
    })
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
