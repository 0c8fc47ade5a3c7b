import { type Command, InvalidArgumentError, Option } from 'commander'
import { addFileFlags, append } from './file-flags.ts'

export interface FilterFlags {
  calibration?: string
  policy?: string
  out?: string
  json?: boolean
  annotate?: boolean
  context?: string[]
  prompt?: string
  group?: string
  feature?: string[]
  requests?: string
  maxRemoved?: number
  keepGoing?: boolean
  restart?: boolean
  threads?: number
  format?: string
}

const EXAMPLES = `
Exit codes: 0 done, 1 bad input, 2 more was removed than --max-removed allows.

Examples:
  claimgate filter answers.jsonl --calibration calibration.json --out filtered.jsonl
  claimgate filter report.md --policy default --context sources/ --annotate --out redline.html`

function parseShare(text: string): number {
  const share = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text)
  if (/\d/.test(text) && share >= 0 && share <= 1) return share
  throw new InvalidArgumentError('Expected a share from 0 to 1, such as 0.3 or 30%.')
}

function parseThreads(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 256) return Number(text)
  throw new InvalidArgumentError('Expected a whole number from 1 to 256.')
}

export function defineFilter(program: Command): void {
  const command = program
    .command('filter')
    .summary('filter reports and files of answers')
    .description(
      'Remove the doubtful claims from reports (Markdown, text, HTML) and from files of answers ' +
        '(JSON Lines, JSON, CSV, xlsx, OpenAI batch output). Each keeps its format.',
    )
    .argument('[paths...]', 'files and folders; - or nothing for standard input')
    .option('--calibration <file>', 'filter with this calibration')
    .addOption(
      new Option('--policy <name>', "use this policy's active calibration").conflicts(
        'calibration',
      ),
    )
    .option('--out <path>', 'a file or a folder to write to; a run that was cut short resumes')
    .option('--json', 'give one verdict a line, in order')
    .option('--annotate', 'give an HTML redline that shows what went and why')
    .option('--context <path>', 'a file or folder of sources; may be repeated', append)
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
      const { runFilter } = await import('../batch/run.ts')
      process.exitCode = await runFilter(paths, flags)
    })
  addFileFlags(command, ['markdown', 'text', 'html'])
}
