import type { Command } from 'commander'
import type { Calibration } from '../core/calibration.ts'
import { refuseOverwrite, writeAtomically } from '../formats/atomic.ts'
import { fit } from '../library.ts'
import { addFitFlags, fitOptionsFrom } from './fit-flags.ts'
import {
  addBorrowFlags,
  addSourceFlags,
  type ExampleSource,
  printNotes,
  type SourceFlags,
  withSource,
  withStore,
} from './source.ts'

export type Destination = Pick<FitFlags, 'out' | 'activate' | 'json' | 'set'>

function describe({ id, method, splitter, scorers, provenance, guarantee }: Calibration): string {
  const { training, calibration } = provenance
  const learned = training > 0 ? `, after learning the score from ${training} others` : ''
  return (
    `Calibration ${id}: the method ${method}, the splitter ${splitter.name}, and the scorers ` +
    `${scorers.map(({ name }) => name).join(', ')}.\nIt rests on ${calibration} examples${learned}.\n` +
    guarantee.statement
  )
}

async function activateFor(
  policy: string,
  calibration: Calibration,
  origin: { set?: string; versions?: number[] },
): Promise<string> {
  const { saveCalibration } = await import('../store/calibrations.ts')
  const { getPolicySummary } = await import('../store/policies.ts')
  return withStore(async (store) => {
    const options = { ...origin, activate: true, by: 'command line' }
    const { version } = await saveCalibration(store, policy, calibration, options)
    const served = `The policy "${policy}" now serves it, as version ${version}.`
    if ((await getPolicySummary(store, policy)).settings.mode !== 'shadow') return served
    return (
      `${served} It is in shadow mode, so answers still go out unfiltered. Start filtering in the ` +
      `console, or with PUT /admin/policies/${policy} {"mode": "enforce"}.`
    )
  })
}

/** Writes, activates or prints a new calibration, and says what it promises. */
export async function deliver(
  calibration: Calibration,
  { out, activate, json, set }: Destination,
  versions?: ExampleSource['versions'],
): Promise<void> {
  printNotes(calibration.notes)
  const text = JSON.stringify(calibration)
  const isPrinted = json || (out === undefined && activate === undefined)
  const say = isPrinted ? console.error : console.log
  say(describe(calibration))
  if (out !== undefined) {
    await writeAtomically(out, `${text}\n`)
    say(`Written to ${out}. Serve it with: claimgate serve --calibration ${out}`)
  }
  if (activate !== undefined) say(await activateFor(activate, calibration, { set, versions }))
  if (isPrinted) console.log(text)
}

export async function runFit(file: string | undefined, flags: FitFlags): Promise<void> {
  await refuseOverwrite(flags.out, [file, flags.borrow])
  const { calibration, versions } = await withSource(file, flags, async (source) => ({
    calibration: await fit(source.examples, { ...fitOptionsFrom(flags), ...source.surroundings }),
    versions: source.versions,
  }))
  await deliver(calibration, flags, versions)
}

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
    .action(runFit)
  addSourceFlags(addFitFlags(addBorrowFlags(command)))
}
