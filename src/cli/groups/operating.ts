import type { Command } from 'commander'
import { defineKeys } from '../keys.ts'
import { defineMigrate } from '../migrate.ts'
import { defineReplay } from '../replay.ts'
import { defineServe } from '../serve.ts'
import { defineWorker } from '../worker.ts'

export function defineOperating(program: Command): void {
  program.commandsGroup('Operate:')
  defineServe(program)
  defineWorker(program)
  defineReplay(program)
  defineKeys(program)
  defineMigrate(program)
}
