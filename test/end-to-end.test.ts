import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished, vi } from 'vitest'
import { hashText } from '../src/stats/random.ts'
import { openStore } from '../src/store/open.ts'
import { savePolicy } from '../src/store/policies.ts'
import { runCli, scratchFolder } from './support/cli.ts'
import { hasPublicSets, publicSet } from './support/data.ts'
import { freshDatabase, hasPostgres } from './support/database.ts'
import { clientFor } from './support/gateway.ts'
import { startServe } from './support/serve.ts'
import { startUpstream } from './support/upstream.ts'

const PATIENTLY = { timeout: 60_000, interval: 200 }

/** `seed` tells the upstream which answer to replay. */
function requestFor({ prompt, context, group, model }, seed: number) {
  const messages = [
    { role: 'system' as const, content: context },
    { role: 'user' as const, content: prompt },
  ]
  return { model, seed, messages, claimgate: { group } }
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length

/** No claim that was kept overlaps a sentence that people marked false. */
function isClean({ claims }, verdict) {
  const errors = claims.filter(({ label }) => !label).map(({ span }) => span)
  const overlapsError = ([start, end]) => errors.some(([from, to]) => start < to && from < end)
  return !verdict.claims.some(({ kept, span }) => kept && overlapsError(span))
}

it.skipIf(!hasPostgres || !hasPublicSets)(
  'imports RAGTruth into Postgres, fits, activates, and filters held-out answers for the openai client',
  async () => {
    const all = publicSet('ragtruth')
    const isHeldOut = ({ context }) => hashText(context, 0) % 4 === 0
    const heldOut = all.filter(isHeldOut)
    const file = join(scratchFolder(), 'calibrating.jsonl')
    const lines = all.filter((each) => !isHeldOut(each)).map((each) => JSON.stringify(each))
    writeFileSync(file, lines.join('\n'))

    const database = await freshDatabase()
    let drop = database.drop
    onTestFinished(() => drop())
    const upstream = await startUpstream(({ body }) => heldOut[body.seed].response)
    onTestFinished(upstream.close)
    const env = {
      DATABASE_URL: database.url,
      CLAIMGATE_UPSTREAM_URL: upstream.url,
      CLAIMGATE_ADMIN_TOKEN: 'admin-token',
    }

    const { url } = await startServe(env)
    expect(await runCli(['import', file, '--set', 'rag'], { env })).toMatchObject({ code: 0 })
    const fit = 'fit --set rag --scorers grounding --alpha 0.1 --activate default'
    expect(await runCli(fit.split(' '), { env })).toMatchObject({ code: 0 })
    const explaining = await fetch(`${url}/admin/policies/default`, {
      method: 'PUT',
      headers: { authorization: 'Bearer admin-token', 'content-type': 'application/json' },
      body: JSON.stringify({ explain: true }),
    })
    expect(explaining.status).toBe(200)

    const { completions } = clientFor(url).chat
    const verdicts = []
    for (const [seed, example] of heldOut.entries()) {
      const asked = requestFor(example, seed)
      const reply = await completions.create(asked, { headers: { 'x-claimgate-explain': 'true' } })
      const { content } = reply.choices[0].message
      const [verdict] = reply.claimgate.choices
      expect(verdict).toMatchObject({ text: content, guarantee: { level: 0.9 } })
      expect(content === example.response).toBe(verdict.removed === 0)
      if (seed % 10 === 0) expect(await completions.stream(asked).finalContent()).toBe(content)
      verdicts.push(verdict)
    }

    // One split of about 340 answers, six to a source: three standard errors are about 0.07.
    const before = mean(heldOut.map(({ claims }) => Number(claims.every(({ label }) => label))))
    const coverage = mean(
      heldOut.map((example, index) => Number(isClean(example, verdicts[index]))),
    )
    expect(before).toBeLessThan(0.7)
    expect(coverage).toBeGreaterThan(0.83)
    expect(mean(verdicts.map(({ kept, removed }) => kept / (kept + removed)))).toBeGreaterThan(0.53)

    // A change made elsewhere reaches the gateway, which then outlasts its database.
    const seed = verdicts.findIndex(({ removed }) => removed > 0)
    const isInShadow = async () => {
      const reply = await completions.create(requestFor(heldOut[seed], seed))
      expect(reply.choices[0].message.content).toBe(heldOut[seed].response)
    }
    const store = await openStore({ url: database.url })
    await savePolicy(store, 'default', { mode: 'shadow' }).finally(store.close)
    await vi.waitFor(isInShadow, PATIENTLY)
    await drop()
    drop = async () => undefined
    const readiness = async () => (await fetch(`${url}/ready`)).json()
    await expect.poll(readiness, PATIENTLY).toEqual({ status: 'degraded' })
    await isInShadow()
  },
)
