import type { Command } from 'commander'
import { addFileFlags, readOptionsFrom } from './file-flags.ts'

interface ImportFlags {
  set: string
  update?: boolean
  json?: boolean
}

export function defineImport(program: Command): void {
  const command = program
    .command('import')
    .summary('store the examples of a file in a set')
    .description(
      'Add the examples of a file to a set: all of them, or none if a line is bad. ' +
        'Importing twice adds nothing.',
    )
    .argument(
      '<file>',
      'JSON Lines, JSON, CSV, TSV, xlsx, Parquet or a known export; - for standard input',
    )
    .requiredOption('--set <name>', 'the set to add to, which is made if need be')
    .option('--update', 'replace stored examples that have the same id')
    .option('--json', 'print the counts as JSON')
    .addHelpText('after', '\nExample:\n  claimgate import answers.jsonl --set support')
    .action(runImport)
  addFileFlags(command)
}

async function runImport(file: string, flags: ImportFlags): Promise<void> {
  const { readExamples, requireExamples } = await import('../formats/examples.ts')
  const { importExamples } = await import('../store/import.ts')
  const { withDatabase } = await import('./database.ts')
  // A wrong path or an empty file fails here, before a database is made for it.
  const examples = await requireExamples(readExamples(file, readOptionsFrom(flags)), file)
  const result = await withDatabase((store) =>
    importExamples(store, flags.set, examples, { update: flags.update }),
  )
  if (flags.json) return console.log(JSON.stringify(result))
  const { set, added, updated, unchanged, total } = result
  const counts = [`${added} added`, ...(flags.update ? [`${updated} updated`] : [])]
  console.log(`Set ${set}: ${counts.join(', ')}, ${unchanged} already there, ${total} in all.`)
}
