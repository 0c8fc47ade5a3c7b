import type { Command } from 'commander'
import { parsePort } from './serve.ts'
import type { WorkerFlags } from './working/run.ts'

export function defineWorker(program: Command): void {
  program
    .command('worker')
    .summary('work batches, fits and other jobs from the queue')
    .description('Work jobs from the queue in Postgres. Run any number, on any machines.')
    .option('--threads <number>', 'how many tasks to work at once (default: 2)')
    .option('--port <N>', 'answer /health, /ready and /metrics on this port', parsePort)
    .option('--host <H>', 'the address for --port; 0.0.0.0 accepts other machines', '127.0.0.1')
    .addHelpText(
      'after',
      '\nExample:\n  DATABASE_URL=postgres://localhost/claimgate claimgate worker --threads 4',
    )
    .action(async (flags: WorkerFlags) => {
      const { work } = await import('./working/run.ts')
      await work(flags)
    })
}
