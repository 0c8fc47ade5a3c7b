import { once } from 'node:events'
import { serve } from '@hono/node-server'
import { expect, onTestFinished, test } from 'vitest'
import { catalog } from '../../src/catalog.ts'
import { createScorer } from '../../src/core/catalog.ts'
import { noUsage } from '../../src/core/scorer.ts'
import { ANSWER, scoreWith, TEXTS } from './judge/asking.ts'

const byLength = ({ claims }) => Response.json({ scores: claims.map(({ length }) => length) })

async function startService(reply = byLength) {
  const requests = []
  const server = serve({
    hostname: '127.0.0.1',
    port: 0,
    overrideGlobalObjects: false,
    fetch: async (request) => {
      const body = await request.json()
      requests.push({ body, key: request.headers.get('authorization') })
      return reply(body)
    },
  })
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  const url = `http://127.0.0.1:${server.address().port}/score`
  return { requests, remote: { url, key: 'secret', model: 'nli-1', retries: 0 } }
}

test('sends the documented request, and reads one score for each claim', async () => {
  const { remote, requests } = await startService()
  expect(await scoreWith('remote', { remote })).toEqual([[20], [16]])
  const body = { model: 'nli-1', prompt: ANSWER.prompt, context: ANSWER.context, claims: TEXTS }
  expect(requests).toEqual([{ body, key: 'Bearer secret' }])
})

test('scores the claims of a stream as it would the whole answer', async () => {
  const { remote } = await startService()
  const next = createScorer(catalog, { name: 'remote' }, { remote }).open(ANSWER, {
    usage: noUsage(),
  })
  const rows = [...(await next([{ text: TEXTS[0] }])), ...(await next([{ text: TEXTS[1] }]))]
  expect(rows).toEqual(await scoreWith('remote', { remote }))
})

test.each([
  ['too few scores', () => Response.json({ scores: [1] }), 'one number for each claim'],
  ['a null score', () => Response.json({ scores: [1, null] }), 'one number for each claim'],
  ['another model', () => Response.json({ scores: [1, 1], model: 'nli-2' }), 'another model'],
  ['a web page', () => new Response('<html>'), 'no whole JSON'],
  ['an error', () => Response.json({ scores: [1, 1] }, { status: 503 }), 'status 503'],
])('fails on %s', async (_, reply, message) => {
  const { remote } = await startService(reply)
  await expect(scoreWith('remote', { remote })).rejects.toThrow(message)
})
