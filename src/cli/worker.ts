import type { Command } from 'commander'

export function defineWorker(program: Command): void {
  program
    .command('worker')
    .summary('work batches, fits and other jobs from the queue')
    .description('Work jobs from the queue in Postgres. Run any number, on any machines.')
    .option('--threads <number>', 'how many tasks to work at once (default: 2)')
    .addHelpText(
      'after',
      '\nExample:\n  DATABASE_URL=postgres://localhost/claimgate claimgate worker --threads 4',
    )
    .action(async ({ threads }: { threads?: string }) => {
      const { work } = await import('./working/run.ts')
      await work(threads)
    })
}
