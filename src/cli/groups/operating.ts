import type { Command } from 'commander'

export function defineOperating(_program: Command): void {}
