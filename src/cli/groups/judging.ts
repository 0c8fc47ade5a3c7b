import type { Command } from 'commander'
import { defineLabel } from '../label.ts'
import { defineScore } from '../score.ts'

export function defineJudging(program: Command): void {
  program.commandsGroup('Use a judge model:')
  defineScore(program)
  defineLabel(program)
}
