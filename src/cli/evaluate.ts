import { basename } from 'node:path'
import type { Command } from 'commander'
import { groupBy } from '../core/clusters.ts'
import type { Example } from '../core/example.ts'
import type { Drivers } from '../fitting/evaluation/drivers.ts'
import { CURVE_ALPHAS, type Evaluation } from '../fitting/evaluation/evaluate.ts'
import { refuseOverwrite, writeAtomically } from '../formats/atomic.ts'
import {
  describeColumns,
  describeRun,
  evaluationTables,
} from '../formats/plots/evaluation-tables.ts'
import { evaluate } from '../library.ts'
import { readOptionsFrom } from './file-flags.ts'
import { addFitFlags, fitOptionsFrom, parseNumber } from './fit-flags.ts'
import {
  addBorrowFlags,
  addSourceFlags,
  printNotes,
  type SourceFlags,
  withSource,
} from './source.ts'
import { textTable } from './text-table.ts'

function describeDrivers({ effects, features, groups }: Drivers): string {
  const rows = [...groupBy(effects, ({ feature }) => feature)].map(([feature, own]) => ({
    feature: `${feature}`,
    ...Object.fromEntries(
      own.map(({ measure, interval }) => [
        measure,
        interval.map((end) => end.toFixed(2)).join(' to '),
      ]),
    ),
  }))
  const flags = Object.entries({ features, groups })
    .filter(([, names]) => names.length > 0)
    .map(([flag, names]) => `--${flag} ${names.join(',')}`)
  const advice =
    flags.length === 0
      ? 'No feature clearly goes with errors.'
      : `Try a fit with ${flags.join(' ')}, on fresh examples: these chose the flags, so they cannot also calibrate them.`
  const key =
    'Each range is the effect of one standard deviation more, or of that group against the commonest. All hold at once with 95% confidence.'
  return `What goes with errors\n${rows.length > 0 ? textTable(rows) : ''}\n${key}\n${advice}`
}

async function readTraffic(flags: EvaluateFlags): Promise<Example[] | undefined> {
  if (flags.traffic === undefined) return undefined
  const { readAllExamples } = await import('../formats/examples.ts')
  return readAllExamples(flags.traffic, readOptionsFrom(flags))
}

function asText(evaluation: Evaluation): string {
  const tables = evaluationTables(evaluation).map(
    ({ title, rows }) => `${title}\n${textTable(rows)}`,
  )
  const { traffic, drivers } = evaluation
  const more = [
    ...(traffic ? [`On the traffic\n${traffic.statement}`] : []),
    ...(drivers ? [describeDrivers(drivers)] : []),
  ]
  return [describeRun(evaluation), ...tables, describeColumns(evaluation), ...more].join('\n\n')
}

export async function runEvaluate(file: string | undefined, flags: EvaluateFlags): Promise<void> {
  const { splits, people, drivers, report, json, alphas = CURVE_ALPHAS } = flags
  await refuseOverwrite(report, [file, flags.traffic])
  const traffic = await readTraffic(flags)
  const { evaluation, name } = await withSource(file, flags, async (source) => {
    const settings = {
      ...fitOptionsFrom(flags),
      ...source.surroundings,
      splits,
      alphas,
      people,
      drivers,
      traffic,
    }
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
  drivers?: boolean
  traffic?: string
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
    .option('--traffic <file>', 'estimate how often a fit fails on these unlabelled answers')
    .option('--drivers', 'find the features of an answer that go with its errors')
    .option('--report <file.html>', 'write a page with plots')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExample:\n  claimgate evaluate answers.jsonl --method split,conditional --groups group --report report.html',
    )
    .action(runEvaluate)
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
