import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { createKeyring } from '../../../../src/http/access/keyring.ts'
import { saveCalibration } from '../../../../src/store/calibrations.ts'
import { createKey, revokeKey } from '../../../../src/store/keys.ts'
import { addCapture } from '../../../../src/store/monitoring/captures.ts'
import { savePolicy } from '../../../../src/store/policies.ts'
import type { Store } from '../../../../src/store/store.ts'
import { newToken } from '../../../../src/store/tokens.ts'
import { ANSWER, CHAT, fitFerries, post, startGateway } from '../../../support/gateway.ts'
import { openAdmin } from '../harness.ts'

const KEYED = { CLAIMGATE_REQUIRE_KEY: 'true' }

export function describeReach(store: () => Store) {
  async function capture(policy: string) {
    await savePolicy(store(), policy, { capture: { rate: 1 } })
    const example = { response: 'It rains.', claims: [{ text: 'It rains.' }] }
    return (await addCapture(store(), { policy, kind: 'random', example, days: 1 })).id
  }

  describe("a key's reach", () => {
    it('is its policies, the first by default, and its id is logged and counted', async () => {
      const gateway = await startGateway({ env: KEYED, keyring: createKeyring({ store: store() }) })
      const calibration = await fitFerries()
      gateway.source.put('shop', calibration, { fallback: 'Ask the shop.' })
      gateway.source.put('trial', calibration, { mode: 'shadow' })
      const { id, key } = await createKey(store(), { policies: ['shop', 'default'] })
      const send = (path: string, body: object, policy = '') =>
        post(gateway.url + path, body, {
          authorization: `Bearer ${key}`,
          'x-claimgate-policy': policy,
        })

      const unfounded = { response: 'Dolphins sing.', context: 'Trains run.' }
      expect((await (await send('/v1/filter', unfounded)).json()).text).toBe('Ask the shop.')
      expect((await send('/v1/chat/completions', CHAT, 'default')).status).toBe(200)
      const refusals = new Set<string>()
      for (const path of ['/v1/chat/completions', '/v1/responses', '/v1/filter']) {
        for (const policy of ['trial', 'absent']) {
          const reply = await send(path, CHAT, policy)
          expect(reply.status).toBe(403)
          refusals.add(await reply.text())
        }
      }
      expect(refusals.size).toBe(1)
      const events = gateway.logged.map((line) => JSON.parse(line)).filter((line) => line.requestId)
      expect(new Set(events.map((event) => event.key))).toEqual(new Set([id]))
      const metrics = await (await fetch(`${gateway.url}/metrics`)).text()
      expect(metrics).toContain(`claimgate_key_requests_total{key="${id}",status="403"} 6`)
    })

    it('holds for a batch however it names its policy, and can be set on a stored key', async () => {
      const { call } = await openAdmin(store(), { env: KEYED })
      for (const name of ['near', 'far']) {
        await saveCalibration(store(), name, await fitFerries(), { activate: true })
      }
      const { id, key: token } = await createKey(store(), {})
      const examples = [{ response: ANSWER }]
      const send = async (query = '', body = {}, headers = {}) => {
        const reply = await call(
          `POST /v1/filter/batches${query}`,
          { examples, ...body },
          { token, headers },
        )
        if (reply.json.id) await call(`DELETE /v1/filter/batches/${reply.json.id}`)
        return reply.json.input?.policy ?? reply.status
      }
      expect(await send('?policy=far')).toBe('far')
      await call(`PUT /admin/keys/${id}`, { policies: ['near'] })
      expect(await send()).toBe('near')
      expect(await send('?policy=far')).toBe(403)
      expect(await send('', { policy: 'far' })).toBe(403)
      expect(await send('', {}, { 'x-claimgate-policy': 'far' })).toBe(403)
      expect((await call('POST /admin/keys', { role: 'admin', policies: ['near'] })).status).toBe(
        409,
      )
    })

    it('ends when the key expires, with no query', async () => {
      vi.useFakeTimers({ toFake: ['Date'] })
      onTestFinished(() => void vi.useRealTimers())
      const { key } = await createKey(store(), {
        expiresAt: new Date(Date.now() + 1000).toISOString(),
      })
      const keyring = createKeyring({ store: store() })
      expect(await keyring.admit(key)).toBeDefined()
      vi.advanceTimersByTime(1000)
      expect(await keyring.admit(key)).toBeUndefined()
    })

    it("hides another policy's audits and sets from an annotator", async () => {
      const { call, keyFor } = await openAdmin(store())
      const [own, other] = [await capture('ours'), await capture('theirs')]
      const labels = { labels: [true] }
      await call(`PUT /admin/audits/${other}/labels`, labels)
      const token = await keyFor('annotator', { policies: ['ours'] })
      const ask = (line: string, body?: object) => call(line, body, { token })

      expect((await ask('POST /admin/audits/next', {})).json.audit.id).toBe(own)
      expect((await ask(`PUT /admin/audits/${own}/labels`, labels)).status).toBe(200)
      expect((await ask('GET /admin/audits')).json.data).toMatchObject([{ id: own }])
      expect((await ask('GET /admin/sets')).json.data).toMatchObject([{ name: 'ours-audits' }])
      const example = `/admin/sets/theirs-audits/examples/audit-${other}`
      const refused: [string, number, object?][] = [
        ['GET /admin/audits?policy=theirs', 403],
        ['POST /admin/audits/next', 403, { policy: 'theirs' }],
        ['POST /admin/audits', 403, { policy: 'theirs', example: { response: 'It snows.' } }],
        [`GET /admin/audits/${other}`, 404],
        [`PUT /admin/audits/${other}/labels`, 404, labels],
        [`DELETE /admin/audits/${other}/labels`, 404],
        ['GET /admin/sets/theirs-audits', 404],
        ['GET /admin/sets/theirs-audits/examples', 404],
        [`GET ${example}`, 404],
        [`PUT ${example}/labels`, 404, labels],
      ]
      for (const [line, status, body] of refused)
        expect((await ask(line, body)).status, line).toBe(status)
    })

    it("keeps an annotator's labels from another of the same name, by every route", async () => {
      const { call, keyFor } = await openAdmin(store())
      const id = await capture('shared')
      const [first, second] = [await keyFor('annotator'), await keyFor('annotator')]
      const status = async (line: string, token: string) =>
        (await call(line, { labels: [token === first] }, { token })).status
      expect(await status(`PUT /admin/audits/${id}/labels`, first)).toBe(200)
      expect(await status(`PUT /admin/audits/${id}/labels`, second)).toBe(409)
      expect(await status(`DELETE /admin/audits/${id}/labels`, second)).toBe(409)
      expect(
        await status(`PUT /admin/sets/shared-audits/examples/audit-${id}/labels`, second),
      ).toBe(403)
      expect(await status(`DELETE /admin/audits/${id}/labels`, first)).toBe(200)
    })

    it('costs no query once revoked, and few when it is made up', async () => {
      vi.useFakeTimers({ toFake: ['Date'] })
      onTestFinished(() => void vi.useRealTimers())
      const { id, key } = await createKey(store(), {})
      await revokeKey(store(), id)
      const run = vi.fn(store().run)
      const keyring = createKeyring({ store: { ...store(), run } })
      await Promise.all(Array.from({ length: 50 }, () => keyring.admit(key)))
      for (let count = 0; count < 50; count++) expect(await keyring.admit(key)).toBeUndefined()
      expect(run).toHaveBeenCalledTimes(1)
      for (let count = 0; count < 50; count++) await keyring.admit(newToken().token)
      expect(run).toHaveBeenCalledTimes(6)
    })
  })
}
