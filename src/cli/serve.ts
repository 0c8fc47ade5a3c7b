import { availableParallelism } from 'node:os'
import { type Command, InvalidArgumentError, Option } from 'commander'
import type { ServeFlags } from './serving/run.ts'

const EXAMPLES = `
Examples:
  claimgate serve --example
  CLAIMGATE_UPSTREAM_URL=https://api.openai.com/v1 claimgate serve --calibration calibration.json

Environment:
  CLAIMGATE_UPSTREAM_URL  the model's base URL
  CLAIMGATE_UPSTREAM_KEY  if set, clients need a Claimgate key; if not, their own is forwarded
  DATABASE_URL            Postgres; without it, an embedded database in CLAIMGATE_DATA_DIR
  CLAIMGATE_ADMIN_TOKEN   for /admin; without it, one is generated and shown once`

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text)
  throw new InvalidArgumentError('A port is a whole number from 0 to 65535.')
}

function parseProcesses(text: string): number {
  if (text === 'auto') return availableParallelism()
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a whole number from 1 to 999, or auto.')
}

export function defineServe(program: Command): void {
  program
    .command('serve')
    .description('run the gateway: the proxy, /v1/filter and the admin API')
    .addOption(
      new Option('--port <N>', 'the port; 0 takes any free one')
        .env('PORT')
        .default(8787)
        .argParser(parsePort),
    )
    .option('--host <H>', 'the address; 0.0.0.0 accepts other machines', '127.0.0.1')
    .option(
      '--calibration <FILE>',
      'serve this file, or "starter", as the policy "default", with no database',
    )
    .addOption(
      new Option(
        '--example',
        'calibrate the bundled synthetic set, and serve it as the policy "example"',
      ).conflicts('calibration'),
    )
    .option('--processes <N>', 'serve from N processes; auto for one a core', parseProcesses, 1)
    .addHelpText('after', EXAMPLES)
    .action(async (flags: ServeFlags) => {
      const { serve } = await import('./serving/run.ts')
      await serve(flags)
    })
}
