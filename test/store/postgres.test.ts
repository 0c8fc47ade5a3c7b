import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { sql } from 'drizzle-orm'
import postgres from 'postgres'
import { describe, expect, it, onTestFinished } from 'vitest'
import { UnavailableError } from '../../src/errors.ts'
import { importExamples, listSets, openStore } from '../../src/postgres.ts'
import { rowsOf } from '../../src/store/store.ts'
import { freshDatabase, hasPostgres } from '../support/database.ts'

it.each(['mysql://me:hunter2@127.0.0.1/db', 'postgres://me:hunter2/x@127.0.0.1/db'])(
  'refuses the URL %s without repeating it',
  async (url) => {
    const { message } = await openStore({ url }).catch((error) => error)
    expect(message).toContain('DATABASE_URL must look like')
    expect(message).not.toContain('hunter2')
  },
)

it('says so when nothing listens', async () => {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  const url = `postgres://me@127.0.0.1:${port}/db`
  await expect(openStore({ url })).rejects.toThrow('cannot be reached (ECONNREFUSED)')
})

describe.runIf(hasPostgres)('on Postgres', () => {
  it('says so when the database does not exist', async () => {
    const url = Object.assign(new URL(process.env.TEST_DATABASE_URL), { pathname: 'no_such' }).href
    await expect(openStore({ url })).rejects.toThrow('does not exist')
  })

  it("leaves the caller's client open, and writes nothing of a transaction that was cut", async () => {
    const { url, drop } = await freshDatabase()
    const client = postgres(url, { onnotice: () => undefined })
    onTestFinished(() => client.end().then(drop))
    const store = await openStore({ client })
    const cut = store.transaction(async (tx) => {
      const [{ pid }] = await rowsOf<{ pid: number }>(tx, sql`select pg_backend_pid() as pid`)
      await tx.execute(sql`insert into claimgate.sets (name) values ('before')`)
      await client`select pg_terminate_backend(${pid}, 10000)`
      await tx.execute(sql`insert into claimgate.sets (name) values ('after')`)
    })
    await expect(cut).rejects.toThrow(UnavailableError)
    await store.close()
    await importExamples(store, 'later', [{ response: 'Fine.' }])
    expect((await listSets(store)).data).toMatchObject([{ name: 'later' }])
  })
})
