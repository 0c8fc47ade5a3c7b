import type { Command } from 'commander'
import { addFitFlags } from './fit-flags.ts'
import { addBorrowFlags, addSourceFlags, type SourceFlags } from './calibrating/source-flags.ts'

export interface FitFlags extends SourceFlags {
  out?: string
  activate?: string
  json?: boolean
}

export function defineFit(program: Command): void {
  const command = program
    .command('fit')
    .summary('fit a calibration on labelled examples')
    .description('Fit a calibration. Without --out or --activate, it is printed as JSON.')
    .option('--out <file>', 'write the calibration to this file')
    .option('--activate <policy>', 'store the calibration, and make this policy serve it')
    .option('--json', 'print the calibration as JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  claimgate fit answers.jsonl --alpha 0.1 --out calibration.json\n' +
        '  claimgate fit --set support --activate default',
    )
    .action(async (file: string | undefined, flags: FitFlags) => {
      const { runFit } = await import('./calibrating/run-fit.ts')
      await runFit(file, flags)
    })
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
