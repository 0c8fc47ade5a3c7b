import type { Command } from 'commander'
import { addPassFlags, type PassFlags } from './judging/pass-flags.ts'

export interface ScoreFlags extends PassFlags {
  scorers: string
  splitter?: string
}

export function defineScore(program: Command): void {
  const command = program
    .command('score')
    .summary('fill in the scores that examples lack')
    .description(
      'Fill in the scores that examples lack. Replies are cached, so a second run, and a fit ' +
        'with the same scorers, pay for nothing twice.',
    )
    .requiredOption('--scorers <a,b>', 'such as self-evaluation, entailment or frequency')
    .option('--splitter <name>', 'the one that the fit will use (default: from the data)')
    .addHelpText(
      'after',
      '\nExamples:\n  claimgate score answers.jsonl --scorers entailment --dry-run\n' +
        '  claimgate score --set support --scorers entailment,self-evaluation',
    )
    .action(async (file: string | undefined, flags: ScoreFlags) => {
      const { runScore } = await import('./pass.ts')
      await runScore(file, flags)
    })
  addPassFlags(command, 'scores')
}
