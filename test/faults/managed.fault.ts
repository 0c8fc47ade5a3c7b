// Postgres as its providers run it: with TLS, few privileges, a pooler and their own URLs.
import { execFileSync, spawn, spawnSync } from 'node:child_process'
import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { importExamples, listSets, openStore } from '../../src/postgres.ts'
import { scratchFolder } from '../support/cli.ts'
import { ferryExamples } from '../support/gateway.ts'
import { startServe } from '../support/serve.ts'
import { freePort, owner, startCluster } from './cluster.ts'

/** "works", or the message. */
async function tryUrl(url: string) {
  try {
    const store = await openStore({ url })
    await importExamples(store, 'set', [{ response: 'Fine.' }])
    expect((await listSets(store)).data).toHaveLength(1)
    await store.close()
    return 'works'
  } catch (error) {
    expect(error.message).not.toContain('hunter2')
    return error.message
  }
}

it('reaches a server that takes only TLS as psql does, and names the part at fault', async () => {
  const cluster = await startCluster()
  await cluster.query(`create role app login superuser password 'hunter2'`)
  const base = cluster.env.DATABASE_URL.replace('postgres@', 'app:hunter2@')
  expect(await tryUrl(`${base}?sslmode=require`)).toContain('the server has none')

  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost']
  const files = ['-keyout', 'server.key', '-out', 'server.crt']
  const request = ['req', '-x509', '-nodes', '-newkey', 'rsa:2048', ...subject, ...files]
  execFileSync('openssl', request, { cwd: cluster.dataFolder, stdio: 'ignore', ...owner() })
  await cluster.query('alter system set ssl = on')
  async function allowOnly(type: string) {
    const rule = `${type} all app 127.0.0.1/32 scram-sha-256\n`
    writeFileSync(join(cluster.dataFolder, 'pg_hba.conf'), rule)
    await cluster.restart()
  }
  await allowOnly('hostssl')

  const root = `sslrootcert=${join(cluster.dataFolder, 'server.crt')}`
  const expected = {
    '': 'works',
    'sslmode=require&channel_binding=require': 'works',
    'pgbouncer=true&connection_limit=1&pool_timeout=20&schema=public': 'works',
    'sslmode=require&supa=base-pooler.x': 'works',
    'gssencmode=disable&keepalives_idle=30&target_session_attrs=any&connect_timeout=20': 'works',
    'options=-c%20statement_timeout%3D60000&application_name=mine': 'works',
    [`sslmode=verify-ca&${root}`]: 'works',
    [`sslmode=verify-full&${root}`]: 'another name',
    'sslmode=verify-full': 'sslrootcert=PATH',
    'sslmode=disable': 'sslmode=require',
    'sslmode=requre': 'sslmode must be one of',
    'sslrootcert=/no/such.pem': '/no/such.pem cannot be read',
    'sslcrl=revoked.pem': '"sslcrl" is not supported',
    'channel_binding=maybe': 'channel_binding has a value',
    'colour=blue': '"colour" is refused',
    'statement_timeout=soon': '"statement_timeout" is refused',
  }
  for (const [query, outcome] of Object.entries(expected)) {
    expect.soft(await tryUrl(`${base}?${query}`), query).toContain(outcome)
  }
  const named = base.replace('127.0.0.1', 'localhost')
  expect(await tryUrl(`${named}?sslmode=verify-full&${root}`)).toBe('works')
  expect(await tryUrl(base.replace('hunter2', 'wrong'))).toContain('user and password')
  expect(await tryUrl(base.replace('app:', 'other:'))).toContain('pg_hba.conf')
  await allowOnly('hostnossl')
  expect(await tryUrl(base)).toBe('works')
})

it('migrates into schemas that were made for a user who may make none', async () => {
  const cluster = await startCluster()
  await cluster.query('create role app login')
  const url = cluster.env.DATABASE_URL.replace('postgres@', 'app@')
  expect(await tryUrl(url)).toContain('claimgate_queue')
  for (const schema of ['claimgate', 'claimgate_queue']) {
    await cluster.query(`create schema ${schema} authorization app`)
  }
  expect(await tryUrl(url)).toBe('works')
})

const hasPgBouncer = spawnSync('pgbouncer', ['--version']).status === 0

it.runIf(hasPgBouncer)('works through PgBouncer in transaction mode', async () => {
  const cluster = await startCluster()
  const [folder, port] = [scratchFolder(), await freePort()]
  chmodSync(folder, 0o755)
  const direct = new URL(cluster.env.DATABASE_URL)
  const settings = `[databases]
postgres = host=127.0.0.1 port=${direct.port} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
`
  writeFileSync(join(folder, 'pgbouncer.ini'), settings)
  const pooler = spawn('pgbouncer', ['pgbouncer.ini'], { cwd: folder, stdio: 'ignore', ...owner() })
  onTestFinished(() => void pooler.kill('SIGKILL'))
  const url = `${Object.assign(direct, { port }).href}?pgbouncer=true`
  await expect.poll(() => tryUrl(url)).toBe('works')
  expect(await tryUrl(`${url}&colour=blue`)).toContain('"colour" is refused')

  const { call } = await startServe({ ...cluster.env, DATABASE_URL: url })
  const release = await cluster.holdLock('lock claimgate.sets')
  const waiting = call('POST /admin/sets/ferries/examples', ferryExamples)
  await new Promise((resume) => setTimeout(resume, 6000))
  await release()
  expect((await waiting).status).toBe(201)
  const fit = { set: 'ferries', combine: 'mean', activate: true }
  expect((await call('POST /admin/policies/default/calibrations', fit)).status).toBe(201)
  const batch = await call('POST /v1/filter/batches?wait=60', Array(10).fill(ferryExamples).flat())
  expect(batch.json).toMatchObject({ status: 'completed', done: 300, failed: 0 })
})
