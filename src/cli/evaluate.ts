import type { Command } from 'commander'
import { addFitFlags, parseNumber } from './fit-flags.ts'
import { addBorrowFlags, addSourceFlags, type SourceFlags } from './calibrating/source-flags.ts'

export interface EvaluateFlags extends SourceFlags {
  splits?: number
  alphas?: number[]
  people?: number
  report?: string
  json?: boolean
}

export function defineEvaluate(program: Command): void {
  const command = program
    .command('evaluate')
    .summary('measure coverage and retention on held-out examples')
    .description('Fit and test on random splits. Name several methods to see them side by side.')
    .option('--splits <number>', 'how many random splits (default: 100)', parseNumber)
    .option('--alphas <a,b>', 'further values of alpha to show retention at', (list) =>
      list.split(',').map(parseNumber),
    )
    .option(
      '--people <number>',
      "keep people's labels on only so many, and the judge's on the rest",
      parseNumber,
    )
    .option('--report <file.html>', 'write a page with plots')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExample:\n  claimgate evaluate answers.jsonl --method split,conditional --groups group --report report.html',
    )
    .action(async (file: string | undefined, flags: EvaluateFlags) => {
      const { runEvaluate } = await import('./calibrating/run-evaluate.ts')
      await runEvaluate(file, flags)
    })
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
