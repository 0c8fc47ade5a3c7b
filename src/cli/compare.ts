import { type Command, Option } from 'commander'
import type { Calibration } from '../core/calibration.ts'
import { InputError } from '../errors.ts'
import type { Comparison, ComparisonSettings } from '../fitting/choosing/compare.ts'
import { readCalibration } from '../formats/calibration.ts'
import { share } from '../formats/plots/evaluation-tables.ts'
import { compare } from '../library.ts'
import { parseNumber } from './fit-flags.ts'
import { addSourceFlags, printNotes, type SourceFlags, withSource, withStore } from './source.ts'
import { textTable } from './text-table.ts'

const POLICY = 'policy:'

async function calibrationAt(place: string): Promise<Calibration> {
  if (!place.startsWith(POLICY)) return readCalibration(place)
  const { getPolicy } = await import('../store/policies.ts')
  const { name, calibration } = await withStore((store) =>
    getPolicy(store, place.slice(POLICY.length)),
  )
  if (calibration) return calibration
  throw new InputError(`The policy "${name}" serves no calibration yet. Name a file in its place.`)
}

function asText(comparison: Comparison, names: readonly string[]): string {
  const { winner, errorRate, people, judge, calibrations } = comparison
  const [best, other] = winner === 'second' ? names.toReversed() : names
  const rows = calibrations.map(({ level, coverage, retention }, index) => ({
    calibration: names[index],
    guaranteed: share(level),
    coverage: share(coverage),
    retention: share(retention),
    "wins by people's labels": [people.wins, people.losses][index],
    "wins by the judge's": [judge.wins, judge.losses][index],
  }))
  const finding = winner
    ? `${best} beats ${other}. This test names a wrong winner at most ${share(errorRate)} of the time.`
    : 'These examples do not show that either beats the other. More labels might.'
  return `${finding}\n\n${textTable(rows)}`
}

export async function runCompare(
  names: readonly [string, string],
  file: string | undefined,
  flags: CompareFlags,
): Promise<void> {
  const { by, alpha, epsilon, json } = flags
  const pair = [await calibrationAt(names[0]), await calibrationAt(names[1])] as const
  const comparison = await withSource(file, flags, ({ examples, surroundings }) =>
    compare(pair, examples, { ...surroundings, by, alpha, epsilon }),
  )
  printNotes(comparison.notes)
  console.log(json ? JSON.stringify(comparison) : asText(comparison, names))
}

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
    .action((first: string, second: string, file: string | undefined, flags: CompareFlags) =>
      runCompare([first, second], file, flags),
    )
  addSourceFlags(command)
}
