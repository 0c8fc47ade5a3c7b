import { type Command, Option } from 'commander'
import { addPassFlags, type PassFlags } from './judging/pass-flags.ts'

export interface LabelFlags extends PassFlags {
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
    .action(async (file: string | undefined, flags: LabelFlags) => {
      const { runLabel } = await import('./pass.ts')
      await runLabel(file, flags)
    })
  addPassFlags(command, 'judge labels')
}
