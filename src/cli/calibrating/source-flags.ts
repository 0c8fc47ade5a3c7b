import type { Command } from 'commander'
import { addFileFlags } from '../file-flags.ts'

export interface SourceFlags {
  set?: string
  borrow?: string
  borrowSet?: string
}

/** For a command that reads labelled examples from a file or a set. */
export function addSourceFlags(command: Command): Command {
  command
    .argument('[file]', 'labelled examples')
    .option('--set <name>', 'read a stored set in place of a file')
  return addFileFlags(command)
}

export function addBorrowFlags(command: Command): Command {
  return command
    .option('--borrow <file>', 'spi, gespi: labelled examples from elsewhere')
    .option('--borrow-set <name>', 'the same, from a stored set')
}
