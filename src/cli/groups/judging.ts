import type { Command } from 'commander'

export function defineJudging(_program: Command): void {}
