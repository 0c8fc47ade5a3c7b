import { execFileSync } from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'
import { readAllExamples } from '../../../src/formats/examples.ts'
import { startCli } from '../../support/cli.ts'
import { freshDatabase } from '../../support/database.ts'

const TOKEN = 'admin-secret'
const KETTLE = {
  id: 'kettle',
  context: 'The kettle holds 1.7 litres.',
  response: 'It holds 1.7 litres. It can fly.',
  claims: [
    { text: 'It holds 1.7 litres.', span: [0, 20], judge: true, scores: { own: 0.9 } },
    { text: 'It can fly.', span: [21, 32], judge: false, errorTypes: ['baseless'] },
  ],
}

/** Leaves a row in each kind of table, and gives the routes that read them back. */
async function use(call) {
  const examples = (await readAllExamples('examples/synthetic.jsonl')).slice(0, 14)
  const policy = '/admin/policies/default'
  await call('POST', '/admin/sets', { name: 'demo', examples: [...examples, KETTLE] })
  await call('PUT', '/admin/sets/demo/examples/kettle/labels', { labels: [true, false] })
  for (const alpha of [0.1, 0.2]) {
    const fit = { set: 'demo', alpha, activate: true, evaluate: false }
    await call('POST', `${policy}/calibrations`, fit)
  }
  await call('PUT', policy, { fallback: 'No answer.', capture: { rate: 1, days: 3650 } })
  await call('POST', '/v1/filter', { context: KETTLE.context, response: KETTLE.response })
  await sleep(3000)
  const { audit } = await call('POST', '/admin/audits/next', {})
  await call('PUT', `/admin/audits/${audit.id}/labels`, { labels: [true, false] })
  const batch = await call('POST', '/v1/filter/batches?wait=30', [KETTLE])
  return [
    '/admin/sets',
    '/admin/sets/demo/examples',
    policy,
    `${policy}/calibrations`,
    `${policy}/history`,
    `/admin/audits/${audit.id}`,
    '/admin/jobs',
    `/v1/filter/batches/${batch.id}/results`,
  ]
}

export async function dumpUsedDatabase() {
  const { url, drop } = await freshDatabase()
  const env = { DATABASE_URL: url, CLAIMGATE_ADMIN_TOKEN: TOKEN }
  const { child, output, finished } = startCli(['serve', '--port', '0'], { env })
  try {
    while (!/listening on/.test(output.stderr) && child.exitCode === null) await sleep(100)
    const [, origin] = /listening on (\S+)/.exec(output.stderr)
    const call = async (method: string, path: string, body?: unknown) => {
      const headers = { authorization: `Bearer ${TOKEN}` }
      const reply = await fetch(origin + path, { method, headers, body: JSON.stringify(body) })
      if (!reply.ok) throw new Error(`${method} ${path}: ${await reply.text()}`)
      return reply.json()
    }
    const replies = {}
    for (const path of await use(call)) replies[path] = await call('GET', path)
    const { key } = await call('POST', '/admin/keys', { role: 'annotator' })
    const sql = execFileSync('pg_dump', ['--inserts', '--no-owner', '--no-privileges', url])
    // Comments and psql's own commands go, so that any driver can run it.
    const dump = `${sql}`.replace(/^(--|\\(un)?restrict).*\n/gm, '').replace(/\n{3,}/g, '\n\n')
    return { dump: `${dump.trim()}\n\nRESET search_path;`, annotatorKey: key, replies }
  } finally {
    child.kill()
    await finished
    await drop()
  }
}
