import { PGlite } from '@electric-sql/pglite'
import postgres from 'postgres'
import { expect, it, onTestFinished } from 'vitest'
import { pgliteStore } from '../../src/store/embedded/embedded.ts'
import { migrate } from '../../src/store/migrate.ts'
import { openStore } from '../../src/store/open.ts'
import { openAdmin } from '../http/admin/harness.ts'
import { freshDatabase, hasPostgres } from '../support/database.ts'
import { releases } from './releases.ts'

async function restore(dump: string) {
  if (!hasPostgres) {
    const database = await PGlite.create()
    await database.exec(dump)
    const store = pgliteStore(database)
    onTestFinished(() => store.close())
    await migrate(store)
    return store
  }
  const { url, drop } = await freshDatabase()
  const client = postgres(url, { max: 1, onnotice: () => undefined })
  await client.unsafe(dump).finally(() => client.end())
  const store = await openStore({ url })
  onTestFinished(() => store.close().then(drop))
  return store
}

it.each(releases)('the database of release $version opens whole', async ({ text, json }) => {
  const { call } = await openAdmin(await restore(text('database.sql')))
  const { annotatorKey, replies } = json('database.json')
  for (const [path, reply] of Object.entries(replies)) {
    expect((await call(`GET ${path}`)).json, path).toMatchObject(reply)
  }
  const labels = { labels: [true, true] }
  const path = 'PUT /admin/sets/demo/examples/kettle/labels'
  expect((await call(path, labels, { token: annotatorKey })).status).toBe(200)
  expect((await call('POST /admin/policies/default/rollback')).json).not.toHaveProperty('error')
})
