import { basename } from 'node:path'
import type { Command } from 'commander'
import { CURVE_ALPHAS, type Evaluation } from '../fitting/evaluation/evaluate.ts'
import { refuseOverwrite, writeAtomically } from '../formats/atomic.ts'
import {
  describeColumns,
  describeRun,
  evaluationTables,
} from '../formats/plots/evaluation-tables.ts'
import { evaluate } from '../library.ts'
import { addFitFlags, fitOptionsFrom, parseNumber } from './fit-flags.ts'
import {
  addBorrowFlags,
  addSourceFlags,
  printNotes,
  type SourceFlags,
  withSource,
} from './source.ts'
import { textTable } from './text-table.ts'

function asText(evaluation: Evaluation): string {
  const tables = evaluationTables(evaluation).map(
    ({ title, rows }) => `${title}\n${textTable(rows)}`,
  )
  return [describeRun(evaluation), ...tables, describeColumns(evaluation)].join('\n\n')
}

export async function runEvaluate(file: string | undefined, flags: EvaluateFlags): Promise<void> {
  const { splits, people, report, json, alphas = CURVE_ALPHAS } = flags
  await refuseOverwrite(report, [file])
  const { evaluation, name } = await withSource(file, flags, async (source) => {
    const settings = { ...fitOptionsFrom(flags), ...source.surroundings, splits, alphas, people }
    return { evaluation: await evaluate(source.examples, settings), name: source.name }
  })
  printNotes(evaluation.notes)
  console.log(json ? JSON.stringify(evaluation) : asText(evaluation))
  if (report === undefined) return
  const { evaluationReport } = await import('../formats/plots/evaluation-report.ts')
  await writeAtomically(report, evaluationReport(evaluation, basename(name)))
  console.error(`The report is in ${report}.`)
}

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
    .action(runEvaluate)
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
