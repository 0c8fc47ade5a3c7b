import type { Command } from 'commander'
import { defineFilter } from '../filter.ts'
import { defineImport } from '../import.ts'

export function defineFiles(program: Command): void {
  program.commandsGroup('Work with files:')
  defineImport(program)
  defineFilter(program)
}
