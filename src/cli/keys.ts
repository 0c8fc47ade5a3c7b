import { type Command, Option } from 'commander'
import type { Key, KeyChange, KeyRequest } from '../store/keys.ts'
import type { Store } from '../store/store.ts'
import { ROLES } from '../store/tokens.ts'
import { textTable } from './text-table.ts'

interface Output {
  json?: boolean
}

interface ReachFlags {
  policies?: string
  expires?: string
}

const DAY_MS = 86_400_000

const EXAMPLES = `
Examples:
  claimgate keys create --name shop --policies shop,shop-strict --expires 90d
  claimgate keys update cg_5f0c2a91b7e4 --policies shop
  claimgate keys list
  claimgate keys revoke cg_5f0c2a91b7e4`

async function withKeys<Result>(
  task: (keys: typeof import('../store/keys.ts'), store: Store) => Promise<Result>,
): Promise<Result> {
  const { withDatabase } = await import('./database.ts')
  return withDatabase(async (store) => task(await import('../store/keys.ts'), store))
}

function parseReach({ policies, expires }: ReachFlags): KeyChange {
  const days = /^(\d{1,5})d$/.exec(expires ?? '')?.[1]
  const moment = days ? new Date(Date.now() + Number(days) * DAY_MS).toISOString() : expires
  return {
    policies: policies === '*' ? null : policies?.split(',').map((name) => name.trim()),
    expiresAt: expires === 'never' ? null : moment,
  }
}

async function create(flags: Omit<KeyRequest, 'policies'> & ReachFlags & Output): Promise<void> {
  const { json, name, role, rateLimit } = flags
  const request = { name, role, rateLimit, ...parseReach(flags) }
  const made = await withKeys(({ createKey }, store) => createKey(store, request, 'command line'))
  console.error(`Made the ${made.role} key ${made.id}. Its token is shown only this once.`)
  if (!made.policies && made.role !== 'admin') {
    console.error('It may use every policy, those in shadow mode too. --policies confines a key.')
  }
  console.log(json ? JSON.stringify(made) : made.key)
}

function describeState({ revokedAt, expiresAt }: Key): string {
  if (revokedAt) return 'revoked'
  if (!expiresAt) return 'live'
  return Date.parse(expiresAt) > Date.now() ? `live until ${expiresAt.slice(0, 10)}` : 'expired'
}

function toRow(key: Key): Record<string, string> {
  const { id, name, role, rateLimit, policies, createdAt } = key
  return {
    id,
    name,
    role,
    'a minute': `${rateLimit ?? 'any'}`,
    made: createdAt.slice(0, 10),
    state: describeState(key),
    policies: policies?.join(',') ?? 'all',
  }
}

async function list({ json }: Output): Promise<void> {
  const { everyItem } = await import('../store/page.ts')
  const keys: Key[] = []
  await withKeys(async ({ listKeys }, store) => {
    for await (const key of everyItem((query) => listKeys(store, query))) keys.push(key)
  })
  if (json) console.log(JSON.stringify(keys))
  else if (keys.length > 0) console.log(textTable(keys.map(toRow)))
  else console.error('There are no keys. `claimgate keys create` makes one.')
}

async function update(id: string, flags: ReachFlags & Output): Promise<void> {
  const key = await withKeys(({ updateKey }, store) => updateKey(store, id, parseReach(flags)))
  console.log(flags.json ? JSON.stringify(key) : textTable([toRow(key)]))
}

function addReachFlags(command: Command): Command {
  return command
    .option('--policies <a,b>', "the policies that it may use, its default first; '*' for all")
    .option('--expires <when>', 'a date such as 2030-01-31, days such as 90d, or never')
}

async function revoke(id: string, { json }: Output): Promise<void> {
  const key = await withKeys(({ revokeKey }, store) => revokeKey(store, id))
  console.error(`Revoked ${key.id}. Gateways refuse it within seconds.`)
  if (json) console.log(JSON.stringify(key))
}

export function defineKeys(program: Command): void {
  const keys = program
    .command('keys')
    .description('create, list, confine and revoke keys')
    .addHelpText('after', EXAMPLES)
  const subcommand = (usage: string, description: string): Command =>
    keys.command(usage).description(description).option('--json', 'print JSON')

  addReachFlags(subcommand('create', 'make a key, and print its token'))
    .option('--name <name>', 'who or what holds it')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).default('client'))
    .option('--rate-limit <number>', 'requests a minute at each gateway', Number)
    .action(create)
  subcommand('list', 'show the keys, without their tokens').action(list)
  addReachFlags(subcommand('update <id>', "change a key's policies or its expiry")).action(update)
  subcommand('revoke <id>', 'stop a key from working').action(revoke)
}
