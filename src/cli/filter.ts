import { once } from 'node:events'
import { type Command, InvalidArgumentError, Option } from 'commander'
import type { FileFilterOptions } from '../batch/run.ts'
import { policySettingsSchema, withoutShadow } from '../core/policy.ts'
import { InputError, spellAsFlag } from '../errors.ts'
import { readCalibration } from '../formats/calibration.ts'
import { STANDARD_INPUT } from '../formats/file.ts'
import { addFileFlags, append, readOptionsFrom } from './file-flags.ts'
import { addPolicyFlags, applyPolicyFlags, type PolicyFlags, parseShare } from './policy-flags.ts'
import { showProgress } from './progress.ts'
import { withStore } from './source.ts'

type SharedOption = 'out' | 'json' | 'annotate' | 'context' | 'prompt' | 'group' | 'requests'
type RunOption = 'skipUnreadable' | 'maxRemoved' | 'keepGoing' | 'restart' | 'threads'

interface FilterFlags extends Pick<FileFilterOptions, SharedOption | RunOption>, PolicyFlags {
  calibration?: string
  policy?: string
  feature?: string[]
  format?: string
}

const DOCUMENT_FORMATS = ['markdown', 'text', 'html'] as const
const EXIT = { done: 0, badInput: 1, tooMuchRemoved: 2 }
const EXAMPLES = `
Exit codes: 0 done, 1 bad input, 2 more was removed than --max-removed allows.

Examples:
  claimgate filter answers.jsonl --calibration calibration.json --out filtered.jsonl
  claimgate filter report.md --policy default --context sources/ --annotate --out redline.html`

function parseThreads(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 256) return Number(text)
  throw new InvalidArgumentError('Expected a whole number from 1 to 256.')
}

export function defineFilter(program: Command): void {
  const command = program
    .command('filter')
    .summary('filter reports and files of answers')
    .description(
      'Remove the doubtful claims from reports (Word, PDF, Markdown, text, HTML) and from files of answers ' +
        "(JSON Lines, JSON, CSV, xlsx, Parquet, other tools' exports). Each keeps its format, but a PDF gives a redline.",
    )
    .argument('[paths...]', 'files and folders; - or nothing for standard input')
    .option('--calibration <file>', 'filter with this calibration, or with "starter"')
    .addOption(
      new Option('--policy <name>', "use this policy's active calibration").conflicts(
        'calibration',
      ),
    )
    .option('--out <path>', 'a file or a folder to write to; a run that was cut short resumes')
    .option('--json', 'give one verdict a line, in order')
    .option(
      '--annotate',
      'show what went and why: tracked changes in a Word file, or else an HTML redline',
    )
    .option('--context <path>', 'a file or folder of sources; may be repeated', append)
    .option('--skip-unreadable', 'go on without a source that cannot be read')
    .option('--prompt <text>', 'what the model was asked, where the input does not say')
    .option('--group <name>', "the input's group, where it does not say")
    .option(
      '--feature <name=value>',
      'a feature, where the input does not say; may be repeated',
      append,
    )
    .option('--requests <file>', 'for OpenAI batch output: the file of its requests')
    .option('--max-removed <share>', 'exit with 2 if a file loses more of its claims', parseShare)
    .option('--keep-going', 'withhold an answer that cannot be read, and go on')
    .option('--restart', 'start from the beginning, even if the last run was cut short')
    .option('--threads <number>', 'how many to use (default: one a core, up to 3)', parseThreads)
    .addHelpText('after', EXAMPLES)
    .action(async (paths: string[], flags: FilterFlags) => {
      process.exitCode = await runFilter(paths, flags)
    })
  addPolicyFlags(command)
  addFileFlags(command, DOCUMENT_FORMATS)
}

type Rules = Pick<FileFilterOptions, 'calibration' | 'settings'>

async function readStoredRules(name: string): Promise<Rules> {
  const { getPolicy } = await import('../store/policies.ts')
  const { calibration, settings } = await withStore((store) => getPolicy(store, name))
  if (!calibration) {
    throw new InputError(
      `The policy "${name}" has no active calibration. Give it one with "claimgate fit --activate".`,
    )
  }
  if (settings.mode === 'shadow') {
    console.error(`The policy "${name}" is in shadow mode for traffic. Files are still filtered.`)
  }
  return { calibration, settings: { ...settings, mode: withoutShadow(settings.mode) } }
}

async function readRules({ calibration, policy }: FilterFlags): Promise<Rules> {
  if (policy !== undefined) return readStoredRules(policy)
  if (calibration === undefined) {
    throw new InputError(
      'Say what to filter with: --calibration FILE or --policy NAME. "claimgate fit" makes either.',
    )
  }
  return {
    calibration: await readCalibration(calibration),
    settings: policySettingsSchema.parse({}),
  }
}

function parseFeatures({ feature }: FilterFlags): FileFilterOptions['features'] {
  const pairs = feature?.map((pair) => {
    const [, name, value] = /^([^=]+)=(.*\S.*)$/.exec(pair) ?? []
    if (name === undefined) throw new InputError(`--feature ${pair}: write NAME=VALUE.`)
    if (/^(true|false)$/.test(value)) return [name, value === 'true']
    return [name, Number.isFinite(Number(value)) ? Number(value) : value]
  })
  return pairs && Object.fromEntries(pairs)
}

async function writeOutput(content: string | Uint8Array): Promise<void> {
  if (content.length > 0 && !process.stdout.write(content)) await once(process.stdout, 'drain')
}

/** Runs `claimgate filter`, and gives its exit code. */
export async function runFilter(paths: readonly string[], flags: FilterFlags): Promise<number> {
  if (paths.length === 0 && process.stdin.isTTY) {
    throw new InputError('Name a file or a folder to filter, or pipe one in.')
  }
  const { filterFiles } = await import('../batch/run.ts')
  const { summariseTally } = await import('../batch/tally.ts')
  const document = DOCUMENT_FORMATS.find((format) => format === flags.format)
  const format = document ? undefined : flags.format
  const { onNotice, spell, ...reading } = readOptionsFrom({ ...flags, format })
  const { calibration, settings } = await readRules(flags)
  const rules = { calibration, settings: applyPolicyFlags(settings, flags) }
  const progress = showProgress()
  const { tally, breaches } = await filterFiles(paths.length > 0 ? paths : [STANDARD_INPUT], {
    ...flags,
    ...rules,
    calibrationFile: flags.calibration,
    features: parseFeatures(flags),
    reading: { ...reading, document },
    spelling: 'flags',
    writeOutput,
    onProgress: progress.update,
    onNotice(message) {
      progress.clear()
      console.error(message)
    },
  }).finally(progress.clear)
  console.error(
    [...summariseTally(tally, rules.settings.mode, spellAsFlag), ...breaches].join('\n'),
  )
  if (tally.unreadable > 0) return EXIT.badInput
  return breaches.length > 0 ? EXIT.tooMuchRemoved : EXIT.done
}
