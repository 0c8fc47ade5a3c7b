import type { Command } from 'commander'
import { catalog } from '../catalog.ts'
import { createScoring } from '../fitting/judging/scoring.ts'
import { addPassFlags, type PassFlags, runPassCommand, splitterFlag } from './pass.ts'

interface ScoreFlags extends PassFlags {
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
    .action(runScore)
  addPassFlags(command, 'scores')
}

export function runScore(file: string | undefined, flags: ScoreFlags): Promise<void> {
  const { scorers, splitter, force } = flags
  return runPassCommand(file, flags, {
    verb: 'score',
    stage: 'Scoring',
    fitFlags: `--scorers ${scorers}${splitterFlag(splitter)}`,
    createPass: (resources) => createScoring(catalog, { scorers, splitter, force }, resources),
  })
}
