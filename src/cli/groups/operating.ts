import type { Command } from 'commander'
import { defineServe } from '../serve.ts'

export function defineOperating(program: Command): void {
  program.commandsGroup('Operate:')
  defineServe(program)
}
