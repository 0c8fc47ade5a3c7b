import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { sql } from 'drizzle-orm'
import { type MigrationMeta, readMigrationFiles } from 'drizzle-orm/migrator'
import { ConflictError, InputError } from '../errors.ts'
import { QUEUE, QUEUE_SCHEMA } from './queue.ts'
import { type Database, rowsOf, type Store } from './store.ts'

/** The nearest `migrations/` above this file, whether it runs from src/ or from dist/. */
export function migrationsFolder(from = dirname(fileURLToPath(import.meta.url))): string {
  const folder = join(from, 'migrations')
  if (existsSync(join(folder, 'meta', '_journal.json'))) return folder
  if (dirname(from) !== from) return migrationsFolder(dirname(from))
  throw new InputError("Claimgate's migrations/ folder is missing. Install the package again.")
}

async function exists(db: Database, table: string): Promise<boolean> {
  const [schema, name] = table.split('.')
  const query = sql`select 1 from pg_tables where schemaname = ${schema} and tablename = ${name}`
  return (await rowsOf(db, query)).length > 0
}

async function pending(db: Database, known: MigrationMeta[]): Promise<MigrationMeta[]> {
  if (!(await exists(db, 'claimgate.migrations'))) return known
  const applied = await rowsOf(db, sql`select 1 from claimgate.migrations`)
  if (applied.length > known.length) {
    throw new ConflictError('A newer Claimgate has migrated this database. Upgrade this one.')
  }
  return known.slice(applied.length)
}

/**
 * An administrator may have made the schemas, for a user who may not. Even with "if not exists",
 * that user's statement would be refused.
 */
async function skipMadeSchema(tx: Database, script: string): Promise<string> {
  const [statement, name] = /CREATE SCHEMA (?:IF NOT EXISTS )?"?(\w+)"?\s*;/.exec(script) ?? []
  if (!statement) return script
  const found = await rowsOf(tx, sql`select 1 from pg_namespace where nspname = ${name}`)
  return found.length > 0 ? script.replace(statement, '') : script
}

async function apply(tx: Database, migration: MigrationMeta): Promise<void> {
  for (const statement of migration.sql) {
    await tx.execute(sql.raw(await skipMadeSchema(tx, statement)))
  }
  await tx.execute(sql`
    create table if not exists claimgate.migrations (
      hash text primary key, applied_at timestamptz not null default now())`)
  await tx.execute(sql`insert into claimgate.migrations (hash) values (${migration.hash})`)
}

/** Installs pg-boss inside our transaction, so that a gateway can enqueue before a worker runs. */
async function installQueue(tx: Database): Promise<void> {
  const { default: PgBoss } = await import('pg-boss')
  const plans = PgBoss.getConstructionPlans(QUEUE_SCHEMA).replace(/^\s*BEGIN;|COMMIT;\s*$/g, '')
  const script = await skipMadeSchema(tx, plans)
  // A prepared query is one statement, and the script has many.
  await tx.execute(sql.raw(`do $do$ begin execute $script$${script}$script$; end $do$`))
  const createQueue = sql`${sql.identifier(QUEUE_SCHEMA)}.create_queue`
  await tx.execute(sql`select ${createQueue}(${QUEUE}, '{"policy":"standard"}')`)
}

/**
 * Brings the database up to date, all or nothing. Drizzle's own migrator takes no lock; with this
 * one, of two servers that start at once the second waits and then finds nothing to do.
 */
export async function migrate(store: Store): Promise<number> {
  const known = readMigrationFiles({ migrationsFolder: migrationsFolder() })
  return store.transaction(async (tx) => {
    await tx.execute(sql`select pg_advisory_xact_lock(hashtext('claimgate.migrations'))`)
    const missing = await pending(tx, known)
    for (const migration of missing) await apply(tx, migration)
    if (!(await exists(tx, `${QUEUE_SCHEMA}.version`))) await installQueue(tx)
    return missing.length
  })
}
