import { type Command, Option } from 'commander'
import { parseInput, spellAsFlag } from '../errors.ts'
import type { FileOptions } from '../formats/examples.ts'
import { readOptionsSchema } from '../formats/options.ts'

const HEADING = 'Reading the file (needed only when a message asks for one):'

export function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}

type Flag = keyof typeof readOptionsSchema.shape | 'sources'

function fileFlags(moreFormats: readonly string[]): Record<Flag, Option> {
  const formats = [...moreFormats, 'json', 'jsonl', 'csv', 'tsv', 'xlsx']
  return {
    format: new Option('--format <name>', 'found from the content by default').choices(formats),
    encoding: new Option('--encoding <name>', 'such as windows-1251 or shift_jis'),
    delimiter: new Option('--delimiter <character>', 'what separates cells, or "tab"'),
    decimal: new Option('--decimal <mark>', 'the decimal mark in cells: point or comma'),
    sheet: new Option('--sheet <name>', "a workbook's sheet, by name or number"),
    column: new Option(
      '--column <field=header>',
      'the column that holds a field, such as label=Verdict; may be repeated',
    ).argParser(append),
    trueLabels: new Option('--true-labels <a,b>', 'more labels that mean true'),
    falseLabels: new Option('--false-labels <a,b>', 'more labels that mean false'),
    unknownLabels: new Option('--unknown-labels <a,b>', 'labels that mean "not known"'),
    offsets: new Option('--offsets <unit>', 'what spans count: utf-16 or code-points (Python)'),
    sources: new Option('--sources <file>', "RAGTruth's source_info.jsonl, if it lies elsewhere"),
    labelledBy: new Option('--labelled-by <who>', 'who gave the labels; "model" if a model did'),
  }
}

/** Adds the flags that settle a file's ambiguities. */
export function addFileFlags(command: Command, moreFormats: readonly string[] = []): Command {
  for (const option of Object.values(fileFlags(moreFormats))) {
    command.addOption(option.helpGroup(HEADING))
  }
  return command
}

/** Picks those flags out of a command's, and sends the reader's notices to standard error. */
export function readOptionsFrom(flags: object): FileOptions {
  const options = parseInput(readOptionsSchema, flags, 'The file flags')
  const sources = 'sources' in flags ? String(flags.sources) : undefined
  return { ...options, sources, spell: spellAsFlag, onNotice: (message) => console.error(message) }
}
