import type { Command } from 'commander'
import { addSourceFlags, type SourceFlags } from '../calibrating/source-flags.ts'

export interface PassFlags extends SourceFlags {
  out?: string
  force?: boolean
  dryRun?: boolean
  json?: boolean
}

/** For a command that adds something to each example of a file or a set. */
export function addPassFlags(command: Command, what: string): Command {
  command
    .option('--out <file>', "write a file's examples here (default: standard output)")
    .option('--force', `replace ${what} that are there already`)
    .option('--dry-run', 'call nothing, and estimate the calls and tokens')
    .option('--json', 'print the summary as JSON')
  return addSourceFlags(command)
}
