import { pipeline } from 'node:stream/promises'
import { type Command, Option } from 'commander'
import type { Example } from '../core/example.ts'
import type { ExportFormat } from '../formats/export.ts'

interface ExportFlags {
  set: string
  out?: string
  format?: ExportFormat
}

async function runExport({ set, out, format }: ExportFlags): Promise<void> {
  const { writeAtomically } = await import('../formats/atomic.ts')
  const { writeExamples } = await import('../formats/export.ts')
  const { currentVersions, streamVersions } = await import('../store/examples.ts')
  const { withDatabase } = await import('./database.ts')
  await withDatabase(async (store) => {
    const versions = await currentVersions(store, set)
    async function* examples(): AsyncGenerator<Example> {
      for await (const { example } of streamVersions(store, versions)) yield example
    }
    const text = writeExamples(examples(), format ?? (/\.csv$/i.test(out ?? '') ? 'csv' : 'jsonl'))
    if (out === undefined || out === '-') return pipeline(text, process.stdout, { end: false })
    await writeAtomically(out, text)
    return console.error(`Wrote ${versions.length} examples to ${out}.`)
  })
}

export function defineExport(program: Command): void {
  program
    .command('export')
    .summary('write the examples of a set to a file')
    .description('Write the examples of a set with their labels, as `import` and `fit` read them.')
    .requiredOption('--set <name>', 'the set to write')
    .option('--out <file>', 'the file (default: standard output)')
    .addOption(
      new Option('--format <name>', 'default: csv for a .csv file, else jsonl').choices([
        'jsonl',
        'csv',
      ]),
    )
    .addHelpText('after', '\nExample:\n  claimgate export --set support --out support.jsonl')
    .action(runExport)
}
