import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { fit } from '../src/library.ts'
import { saveCalibration } from '../src/store/calibrations.ts'
import { openStore } from '../src/store/open.ts'
import { savePolicy } from '../src/store/policies.ts'
import { tinyExamples, writeFiles } from './scorers/meaning/tiny-model.ts'
import { bundleWorker } from './support/bundle.ts'
import { scratchFolder } from './support/cli.ts'
import { freshDatabase, hasPostgres } from './support/database.ts'
import { ANSWER, CHAT, clientFor, fitFerries, post, SOURCE, SUPPORTED } from './support/gateway.ts'
import { startJudge } from './support/judge-server.ts'
import { startServe } from './support/serve.ts'
import { startWorkerd } from './support/workerd.ts'

const calibration = await fitFerries({ streaming: true })
const PATIENTLY = { timeout: 60_000, interval: 250 }

let bundle: Awaited<ReturnType<typeof bundleWorker>>
beforeAll(async () => {
  bundle = await bundleWorker()
})

const startWorker = (options) => startWorkerd(bundle, options)

const OWN_PROMPT = `${readFileSync('prompts/self-evaluation.v1.md', 'utf8')}\nBe strict.`

async function fitOwnPrompt() {
  const judge = await startJudge()
  onTestFinished(() => judge.close())
  const prompts = { 'self-evaluation': OWN_PROMPT }
  return fitFerries({
    scorers: 'self-evaluation',
    judge: { url: judge.url, model: 'judge' },
    prompts,
  })
}

it('serves a calibration with meaning through a Node gateway, with the verdict that Node gives', async () => {
  const folder = writeFiles(scratchFolder())
  const withModel = await fit(tinyExamples, { scorers: ['grounding', `meaning:${folder}`] })
  const path = `${folder}/calibration.json`
  writeFileSync(path, JSON.stringify(withModel))
  const node = await startServe({}, ['--calibration', path])
  const answer = { context: 'There is a ferry 1.', response: 'Ferry 1 says yes yes. It says no.' }
  const filter = async (bindings) => {
    const entry = `import { createWorker } from './worker.js'
      export default createWorker({ calibration: ${JSON.stringify(withModel)} })`
    const { url } = await startWorker({ entry, bindings })
    return (await post(`${url}/v1/filter`, answer)).json()
  }
  const { json: expected } = await node.call('POST /v1/filter', answer)
  expect(expected.text).toBe('Ferry 1 says yes yes.')
  expect(await filter({ CLAIMGATE_REMOTE_URL: `${node.url}/v1/score` })).toMatchObject({
    text: expected.text,
    claims: expected.claims,
  })
  expect(JSON.stringify(await filter({}))).toContain('runs its model on Node only')
})

it('is under 500 KiB gzipped', () => {
  expect(bundle.gzippedBytes).toBeLessThan(500 * 1024)
})

it('says what to bind when it has neither a database nor a calibration', async () => {
  const reply = await fetch(`${(await startWorker({})).url}/health`)
  expect(reply.status).toBe(503)
  expect((await reply.json()).error.message).toContain('HYPERDRIVE')
})

describe('with a bundled calibration', () => {
  const entry = `import { createWorker } from './worker.js'
    export default createWorker({ calibration: ${JSON.stringify(calibration)} })`

  it('filters both protocols, streamed or not, and passes models through', async () => {
    const { url } = await startWorker({ entry })
    const client = clientFor(url)
    const whole = await client.chat.completions.create(CHAT)
    expect(whole.choices[0].message.content).toBe(SUPPORTED)
    expect(whole.claimgate.choices[0].calibration).toBe(calibration.id)
    expect(await client.chat.completions.stream(CHAT).finalContent()).toBe(SUPPORTED)
    const asked = { model: CHAT.model, instructions: SOURCE, input: 'When?' }
    expect((await client.responses.create(asked)).output_text).toBe(SUPPORTED)
    expect((await client.models.list()).data[0].id).toBe('test-model')
    expect((await post(`${url}/v1/completions`, CHAT)).status).toBe(404)
    const large = await post(`${url}/v1/filter`, { response: ANSWER, context: 'x'.repeat(2 ** 21) })
    expect(await large.text()).toContain('CLAIMGATE_MAX_REQUEST_BYTES')
  })

  it('sends sentences as they pass, and hangs up on the upstream when the client leaves', async () => {
    const { url, upstream } = await startWorker({ entry })
    async function* pieces({ closed }) {
      yield `${ANSWER} `
      // workerd finds that a client has left when it next writes.
      while ((await Promise.race([closed, new Promise((go) => setTimeout(go, 50))])) !== true) {
        yield `${SUPPORTED} `
      }
    }
    upstream.reply((received) => ({ pieces: pieces(received) }))
    const sent = request(`${url}/v1/chat/completions`, { method: 'POST' })
    const [reply] = await once(sent.end(JSON.stringify({ ...CHAT, stream: true })), 'response')
    for await (const bytes of reply) if (String(bytes).includes(SUPPORTED)) break
    expect(await upstream.requests[0].closed).toBe(true)
  })
})

it('takes a prompt from a variable', async () => {
  const entry = `import { createWorker } from './worker.js'
    export default createWorker({ calibration: ${JSON.stringify(await fitOwnPrompt())} })`
  const judge = { CLAIMGATE_JUDGE_MODEL: 'judge' }
  const ask = async (bindings) => {
    const { url } = await startWorker({ entry, bindings })
    return post(`${url}/v1/filter`, { response: ANSWER })
  }
  expect((await (await ask(judge)).json()).error.code).toBe('fingerprint_mismatch')
  expect((await ask({ ...judge, CLAIMGATE_PROMPT_SELF_EVALUATION: OWN_PROMPT })).status).toBe(200)
})

it('serves a calibration that uses a plug-in', async () => {
  const score = (claims) => claims.map(({ text }) => Number(!/lobster|Dolphins/.test(text)))
  const own = await fitFerries({ scorers: [{ name: 'mine', version: 1, score }] })
  const entry = `import { createWorker } from './worker.js'
    const plugins = [{ name: 'mine', version: 1, score: ${score} }]
    export default createWorker({ calibration: ${JSON.stringify(own)}, plugins })`
  const reply = await clientFor((await startWorker({ entry })).url).chat.completions.create(CHAT)
  expect(reply.choices[0].message.content).toBe(SUPPORTED)
})

describe.skipIf(!hasPostgres)('with Postgres through Hyperdrive', () => {
  it('serves stored policies and keys, follows changes, and outlasts the database', async () => {
    const database = await freshDatabase()
    let drop = database.drop
    const store = await openStore({ url: database.url })
    onTestFinished(() => store.close().then(drop))
    await saveCalibration(store, 'default', calibration, { activate: true })
    const address = new URL(database.url)
    // Hyperdrive insists on a password, which a server that trusts loopback ignores.
    address.password ||= 'unused'
    const { url, upstream } = await startWorker({
      hyperdrives: { HYPERDRIVE: address.href },
      bindings: { CLAIMGATE_UPSTREAM_KEY: 'sk-upstream', CLAIMGATE_ADMIN_TOKEN: 'admin-token' },
    })

    expect((await post(`${url}/v1/chat/completions`, CHAT)).status).toBe(401)
    const admin = { authorization: 'Bearer admin-token', 'content-type': 'application/json' }
    const made = await post(`${url}/admin/keys`, { name: 'app', role: 'client' }, admin)
    const client = clientFor(url, (await made.json()).key)
    const ask = async () => (await client.chat.completions.create(CHAT)).choices[0].message.content
    expect(await Promise.all(Array.from({ length: 8 }, ask))).toEqual(Array(8).fill(SUPPORTED))
    expect(upstream.requests[0].headers.authorization).toBe('Bearer sk-upstream')

    await savePolicy(store, 'default', { mode: 'shadow' })
    await vi.waitFor(async () => expect(await ask()).toBe(ANSWER), PATIENTLY)

    await drop()
    drop = async () => undefined
    await vi.waitFor(async () => {
      expect(await ask()).toBe(ANSWER)
      expect(await (await fetch(`${url}/ready`)).json()).toEqual({ status: 'degraded' })
    }, PATIENTLY)
  })

  it('captures behind the answer, serves the console, and deletes on its schedule', async () => {
    const database = await freshDatabase()
    const store = await openStore({ url: database.url })
    onTestFinished(() => store.close().then(database.drop))
    await savePolicy(store, 'default', { mode: 'shadow', capture: { rate: 1 } })
    const address = new URL(database.url)
    address.password ||= 'unused'
    const { url, workerd } = await startWorker({ hyperdrives: { HYPERDRIVE: address.href } })
    const stored = async () =>
      (await store.execute('select example from claimgate.captures', [])).rows

    await clientFor(url).chat.completions.create(CHAT)
    await expect.poll(stored, PATIENTLY).toMatchObject([{ example: { response: ANSWER } }])
    expect(await (await fetch(`${url}/console`)).text()).toContain('Sign in')
    expect(await (await fetch(`${url}/console/console.js`)).text()).toContain('keydown')
    const metrics = async () => (await fetch(`${url}/metrics`)).text()
    await expect.poll(metrics, PATIENTLY).toContain('claimgate_alarm{')

    await savePolicy(store, 'default', { capture: { rate: 1, days: 1e-9 } })
    expect(await stored()).toHaveLength(1)
    await (await workerd.getWorker()).scheduled()
    expect(await stored()).toEqual([])
  })
})
