import type { Command } from 'commander'

export function defineMigrate(program: Command): void {
  program
    .command('migrate')
    .summary("create or update the database's tables")
    .description(
      'Create or update the tables. Every other command does this by itself; a gateway on ' +
        'Cloudflare Workers cannot.',
    )
    .addHelpText(
      'after',
      '\nExample:\n  DATABASE_URL=postgres://localhost/claimgate claimgate migrate',
    )
    .action(async () => {
      const { withDatabase } = await import('./database.ts')
      await withDatabase(async () => console.error('The database is up to date.'))
    })
}
