import type { Command } from 'commander'
import { catalog } from '../catalog.ts'
import { spellAsFlag } from '../errors.ts'
import { type Plan, type Prospect, plan } from '../fitting/choosing/plan.ts'
import { share } from '../formats/plots/evaluation-tables.ts'
import { addFitFlags, fitOptionsFrom, parseNumber } from './fit-flags.ts'
import {
  addBorrowFlags,
  addSourceFlags,
  printNotes,
  type SourceFlags,
  withSource,
} from './source.ts'
import { textTable } from './text-table.ts'

function rowOf(prospect: Prospect): Record<string, string | number> {
  const { method, needs = '', level, coverage, shownCoverage, retention, emptyRate } = prospect
  const figures = Object.entries({
    guaranteed: level,
    coverage,
    'among shown': shownCoverage,
    retention,
    empty: emptyRate,
  })
  const shown = figures.flatMap(([name, value]) =>
    value === undefined || value === null ? [] : [[name, share(value)]],
  )
  return { method, 'fewest labels': needs, ...Object.fromEntries(shown) }
}

function asText({
  recommendation,
  promise,
  needed,
  unit,
  recommended,
  examples,
  methods,
}: Plan): string {
  const open = methods.filter(({ obstacle }) => obstacle === undefined)
  const closed = methods.filter(({ obstacle }) => obstacle !== undefined)
  const list = (prospects: Prospect[]): string =>
    prospects.map((each) => `  ${each.method}: ${each.obstacle ?? each.summary}`).join('\n')
  const parts = [
    `Recommended: ${recommendation}`,
    `The guarantee: ${promise}`,
    needed === undefined
      ? 'No method makes this guarantee.'
      : `It needs at least ${needed} ${unit}, for each group if you ask for groups. ` +
        `About ${recommended} make it steady from one calibration to the next.`,
    examples &&
      `You have ${examples.labelled}, and ${examples.judged} more with judge labels alone. The ` +
        `methods were tried on ${examples.planning}, and ${examples.heldBack} are held back to fit on.`,
    open.length > 0 && `${textTable(open.map(rowOf))}\n\n${list(open)}`,
    closed.length > 0 && `These do not apply:\n${list(closed)}`,
  ]
  return parts.filter(Boolean).join('\n\n')
}

export async function runPlan(file: string | undefined, flags: PlanFlags): Promise<void> {
  const settings = { ...fitOptionsFrom(flags), splits: flags.splits }
  const result = await (file === undefined && flags.set === undefined
    ? plan(catalog, undefined, settings, spellAsFlag)
    : withSource(file, flags, ({ examples, surroundings }) =>
        plan(catalog, examples, { ...settings, ...surroundings }, spellAsFlag),
      ))
  console.log(flags.json ? JSON.stringify(result) : asText(result))
  printNotes(result.notes)
}

export interface PlanFlags extends SourceFlags {
  splits?: number
  json?: boolean
}

export function definePlan(program: Command): void {
  const command = program
    .command('plan')
    .summary('see how many labels a guarantee needs, and which method to use')
    .description('Say how many labels a guarantee needs. Given examples, also try each method.')
    .option('--splits <number>', 'random splits for each method (default: 20)', parseNumber)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  claimgate plan --alpha 0.05 --delta 0.1\n' +
        '  claimgate plan answers.jsonl --loss false-share --alpha 0.02',
    )
    .action(runPlan)
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
