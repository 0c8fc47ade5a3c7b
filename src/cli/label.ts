import { type Command, Option } from 'commander'
import { catalog } from '../catalog.ts'
import { createLabelling } from '../fitting/judging/labelling.ts'
import { addPassFlags, type PassFlags, runPassCommand, splitterFlag } from './pass.ts'

interface LabelFlags extends PassFlags {
  against?: 'context' | 'reference'
  splitter?: 'sentences' | 'atomic'
}

export function defineLabel(program: Command): void {
  const against = new Option(
    '--against <field>',
    'the trusted text (default: the reference, else the context)',
  )
  const splitter = new Option(
    '--splitter <name>',
    'for examples without claims (default: sentences)',
  )
  const command = program
    .command('label')
    .summary('have a judge model label claims')
    .description(
      'Have a judge model label claims against a trusted text. Its verdict goes in each ' +
        'claim\'s "judge", and "label" is never changed.',
    )
    .addOption(against.choices(['context', 'reference']))
    .addOption(splitter.choices(['sentences', 'atomic']))
    .addHelpText(
      'after',
      '\nExamples:\n  claimgate label answers.jsonl --out labelled.jsonl\n' +
        '  claimgate label --set support --against reference --dry-run',
    )
    .action(runLabel)
  addPassFlags(command, 'judge labels')
}

export function runLabel(file: string | undefined, flags: LabelFlags): Promise<void> {
  const { against, splitter, force } = flags
  return runPassCommand(file, flags, {
    verb: 'label',
    stage: 'Labelling',
    fitFlags: `--labels judge${splitterFlag(splitter)}`,
    createPass: (resources) => createLabelling(catalog, { against, splitter, force }, resources),
  })
}
