import { type Command, Option } from 'commander'
import type { Key, KeyRequest } from '../store/keys.ts'
import type { Store } from '../store/store.ts'
import { ROLES } from '../store/tokens.ts'
import { textTable } from './text-table.ts'

interface Output {
  json?: boolean
}

const EXAMPLES = `
Examples:
  claimgate keys create --name shop --role client --rate-limit 600
  claimgate keys list
  claimgate keys revoke cg_5f0c2a91b7e4`

async function withKeys<Result>(
  task: (keys: typeof import('../store/keys.ts'), store: Store) => Promise<Result>,
): Promise<Result> {
  const { withDatabase } = await import('./database.ts')
  return withDatabase(async (store) => task(await import('../store/keys.ts'), store))
}

async function create({ json, ...request }: KeyRequest & Output): Promise<void> {
  const made = await withKeys(({ createKey }, store) => createKey(store, request, 'command line'))
  console.error(`Made the ${made.role} key ${made.id}. Its token is shown only this once.`)
  console.log(json ? JSON.stringify(made) : made.key)
}

function rowOf({ id, name, role, rateLimit, createdAt, revokedAt }: Key): Record<string, string> {
  const state = revokedAt ? 'revoked' : 'live'
  return {
    id,
    name,
    role,
    'a minute': `${rateLimit ?? 'any'}`,
    made: createdAt.slice(0, 10),
    state,
  }
}

async function list({ json }: Output): Promise<void> {
  const { everyItem } = await import('../store/page.ts')
  const keys: Key[] = []
  await withKeys(async ({ listKeys }, store) => {
    for await (const key of everyItem((query) => listKeys(store, query))) keys.push(key)
  })
  if (json) console.log(JSON.stringify(keys))
  else if (keys.length > 0) console.log(textTable(keys.map(rowOf)))
  else console.error('There are no keys. `claimgate keys create` makes one.')
}

async function revoke(id: string, { json }: Output): Promise<void> {
  const key = await withKeys(({ revokeKey }, store) => revokeKey(store, id))
  console.error(`Revoked ${key.id}. Gateways refuse it within seconds.`)
  if (json) console.log(JSON.stringify(key))
}

export function defineKeys(program: Command): void {
  const keys = program
    .command('keys')
    .description('create, list and revoke keys')
    .addHelpText('after', EXAMPLES)
  const subcommand = (usage: string, description: string): Command =>
    keys.command(usage).description(description).option('--json', 'print JSON')

  subcommand('create', 'make a key, and print its token')
    .option('--name <name>', 'who or what holds it')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).default('client'))
    .option('--rate-limit <number>', 'requests a minute at each gateway', Number)
    .action(create)
  subcommand('list', 'show the keys, without their tokens').action(list)
  subcommand('revoke <id>', 'stop a key from working').action(revoke)
}
