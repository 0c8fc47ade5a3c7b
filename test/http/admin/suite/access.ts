import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { UnavailableError } from '../../../../src/errors.ts'
import { createKeyring } from '../../../../src/http/access/keyring.ts'
import { ROUTES } from '../../../../src/http/admin/routes/index.ts'
import { createKey, revokeKey } from '../../../../src/store/keys.ts'
import type { Store } from '../../../../src/store/store.ts'
import { openAdmin } from '../harness.ts'

/** Written out, so that a role given to a route by mistake fails a test. The rest are for admins. */
const ALSO_FOR = {
  'GET /admin/sets': 'annotator',
  'GET /admin/sets/:name': 'annotator',
  'GET /admin/sets/:name/examples': 'annotator',
  'GET /admin/sets/:name/examples/:id': 'annotator',
  'PUT /admin/sets/:name/examples/:id/labels': 'annotator',
  'GET /admin/audits': 'annotator',
  'POST /admin/audits': 'annotator',
  'POST /admin/audits/next': 'annotator',
  'GET /admin/audits/:id': 'annotator',
  'PUT /admin/audits/:id/labels': 'annotator',
  'DELETE /admin/audits/:id/labels': 'annotator',
  'POST /v1/filter/batches': 'client',
  'GET /v1/filter/batches/:id': 'client',
  'GET /v1/filter/batches/:id/results': 'client',
  'POST /v1/filter/batches/:id/cancel': 'client',
  'DELETE /v1/filter/batches/:id': 'client',
}

const LINES = ROUTES.map(({ method, path }) => `${method.toUpperCase()} ${path}`)

export function describeAccess(store: () => Store) {
  describe('access', () => {
    it.each(LINES)('%s admits its roles and no other', async (line) => {
      const { call, keyFor } = await openAdmin(store(), { env: { CLAIMGATE_REQUIRE_KEY: 'true' } })
      const statusFor = async (token: string) => {
        const body = /^(POST|PUT)/.test(line) ? '{not JSON' : undefined
        return (await call(line.replace(/:\w+/g, 'absent'), body, { token })).status
      }
      for (const role of ['admin', 'annotator', 'client']) {
        const key = await keyFor(role)
        const isAllowed = role === 'admin' || ALSO_FOR[line] === role
        expect(isAllowed ? [200, 400, 404] : [403]).toContain(await statusFor(key))
        expect(await statusFor(key.slice(0, -1) + (key.endsWith('0') ? '1' : '0'))).toBe(401)
      }
      expect(await statusFor('')).toBe(401)
    })

    it('needs a key for admin routes on an open gateway too, known or not', async () => {
      const { call } = await openAdmin(store())
      for (const line of ['GET /admin/sets', 'GET /admin/other']) {
        expect((await call(line, undefined, { token: '' })).status).toBe(401)
      }
    })

    it('shows a token once, and refuses it as soon as it is revoked', async () => {
      const { call } = await openAdmin(store())
      const { json: made } = await call('POST /admin/keys', { name: 'Ann', role: 'annotator' })
      const use = async () => (await call('GET /admin/sets', undefined, { token: made.key })).status
      expect(await use()).toBe(200)
      const { text } = await call('GET /admin/keys?limit=1000')
      expect(text).toContain(made.id)
      expect(text).not.toMatch(new RegExp(`${made.key}|hash`))
      expect((await call(`DELETE /admin/keys/${made.id}`)).json.revokedAt).not.toBeNull()
      expect(await use()).toBe(401)
    })

    it("answers 429 past a key's limit", async () => {
      const { call, keyFor } = await openAdmin(store())
      const token = await keyFor('annotator', { rateLimit: 1 })
      expect((await call('GET /admin/sets', undefined, { token })).status).toBe(200)
      const refused = await call('GET /admin/sets', undefined, { token })
      expect(refused).toMatchObject({ status: 429, json: { error: { type: 'rate_limit_error' } } })
      expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0)
    })

    it('queries nothing for a cached key, outlasts an outage, and hears of a revocation', async () => {
      vi.useFakeTimers({ toFake: ['Date'] })
      onTestFinished(() => void vi.useRealTimers())
      const [used, unused] = [await createKey(store(), {}), await createKey(store(), {})]
      const run = vi.fn(store().run)
      const keyring = createKeyring({ store: { ...store(), run } })
      await keyring.admit(used.key)
      await keyring.admit(used.key)
      expect(run).toHaveBeenCalledTimes(1)

      const late = await createKey(store(), {})
      run.mockRejectedValue(new UnavailableError('down'))
      vi.advanceTimersByTime(60_000)
      expect(await keyring.admit(unused.key)).toMatchObject({ role: 'client' })
      await expect(keyring.admit(late.key)).rejects.toThrow('cannot be reached')

      run.mockImplementation(store().run)
      await revokeKey(store(), used.id)
      vi.advanceTimersByTime(4000)
      expect(await keyring.admit(used.key)).toBeUndefined()
    })
  })

  it('describes every route in /openapi.json, with no reference left dangling', async () => {
    const { call } = await openAdmin(store())
    const { json, text } = await call('GET /openapi.json', undefined, { token: '' })
    const operations = Object.entries(json.paths).flatMap(([path, methods]) =>
      Object.keys(methods).map(
        (method) => `${method.toUpperCase()} ${path.replace(/{(\w+)}/g, ':$1')}`,
      ),
    )
    expect(operations).toEqual(expect.arrayContaining([...LINES, 'POST /v1/chat/completions']))
    const ids = text.match(/"operationId":"\w+"/g)
    expect(new Set(ids).size).toBe(operations.length)
    for (const [, path] of text.matchAll(/"\$ref":"#\/([^"]+)"/g)) {
      expect(json).toHaveProperty(path.split('/'))
    }
    const [fit] = json.components.schemas.postPoliciesByNameCalibrationsRequest.anyOf
    expect(fit.properties.alpha).toMatchObject({ type: 'number', default: 0.1 })
  })
}
