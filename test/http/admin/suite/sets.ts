import { gzipSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { readSet } from '../../../../src/store/examples.ts'
import type { Store } from '../../../../src/store/store.ts'
import { scoredExamples } from '../../../store/scored.ts'
import { asLines, openAdmin } from '../harness.ts'

const examples = scoredExamples(3)

function form(text: string) {
  const data = new FormData()
  data.set('file', new Blob([text]), 'examples.jsonl')
  return data
}

export function describeSets(store: () => Store) {
  describe('sets', () => {
    it.each([
      ['lines', asLines(examples), {}],
      ['list', examples, {}],
      ['wrapped', { examples }, {}],
      ['form', form(asLines(examples)), {}],
      ['utf-16', Buffer.from(`\ufeff${asLines(examples)}`, 'utf16le'), {}],
      ['gzip', gzipSync(asLines(examples)), { 'content-encoding': 'gzip' }],
    ])('takes an upload as %s', async (name, body, headers) => {
      const { call } = await openAdmin(store())
      const answer = await call(`POST /admin/sets/${name}/examples`, body, { headers })
      expect(answer).toMatchObject({ status: 201, json: { added: 3 } })
      expect((await readSet(store(), name)).examples).toEqual(examples)
    })

    it('creates a set, empty or not, lists it and deletes it', async () => {
      const { call } = await openAdmin(store())
      expect((await call('POST /admin/sets', { name: 'a' })).json).toMatchObject({ total: 0 })
      expect((await call('POST /admin/sets', { examples, name: 'b' })).json.total).toBe(3)
      expect((await call('POST /admin/sets?name=b', asLines(examples))).json.unchanged).toBe(3)
      expect((await call('POST /admin/sets', examples)).text).toContain('Name the set')
      expect((await call('GET /admin/sets/b')).json).toMatchObject({ examples: 3, claims: 6 })
      await call('DELETE /admin/sets/b')
      const names = (await call('GET /admin/sets')).json.data.map(({ name }) => name)
      expect(names).toContain('a')
      expect(names).not.toContain('b')
    })

    it('names the line and field of a bad example, and imports none', async () => {
      const { call } = await openAdmin(store())
      const bad = asLines([...examples, { claims: [{ text: 'x', label: 'perhaps' }] }])
      const { status, json } = await call('POST /admin/sets/bad/examples', bad)
      expect([status, json.error.message]).toEqual([400, expect.stringMatching(/line 4.*label/)])
      expect((await call('GET /admin/sets/bad')).status).toBe(404)
    })

    it('takes an upload larger than a request, up to its own limit', async () => {
      const body = asLines(scoredExamples(50))
      const env = { CLAIMGATE_MAX_REQUEST_BYTES: 100, CLAIMGATE_MAX_UPLOAD_BYTES: body.length }
      const { call } = await openAdmin(store(), { env })
      expect((await call('POST /admin/sets/large/examples', `${body} `)).status).toBe(413)
      expect((await call('POST /admin/sets/large/examples', body)).json.added).toBe(50)
    })

    it('pages examples, and refuses a cursor that it did not give', async () => {
      const { call } = await openAdmin(store())
      await call('POST /admin/sets/paged/examples', examples)
      const { json: first } = await call('GET /admin/sets/paged/examples?limit=2')
      const { json: rest } = await call(`GET /admin/sets/paged/examples?cursor=${first.next}`)
      expect([...first.data, ...rest.data]).toMatchObject(examples)
      expect((await call('GET /admin/sets/paged/examples?cursor=x')).status).toBe(400)
    })

    it("credits an annotator's labels, and checks that they fit", async () => {
      const { call, keyFor } = await openAdmin(store())
      await call('POST /admin/sets/labelled/examples', examples)
      const token = await keyFor('annotator', { name: 'Ann' })
      const put = (body) => call('PUT /admin/sets/labelled/examples/e0/labels', body, { token })
      expect((await put({ labels: [null, true] })).json.labels).toEqual([
        { claim: 1, kind: 'reference', value: true, givenBy: 'Ann' },
      ])
      expect((await put({ labels: [true] })).text).toContain('has 2 claims')
      expect((await put({ errors: [[0, 99]] })).text).toContain('past the response')
    })

    it('keeps text as text in names, ids and CSV', async () => {
      const { call } = await openAdmin(store())
      const set = `/admin/sets/${encodeURIComponent(`o'); -- <b>é%`)}`
      const example = { id: 'a/b?\r\nc', response: '=1+1' }
      await call(`POST ${set}/examples`, [example])
      const path = `${set}/examples/${encodeURIComponent(example.id)}`
      expect((await call(`GET ${path}`)).json).toMatchObject(example)
      expect(JSON.parse((await call(`GET ${set}/export`)).text)).toEqual(example)
      expect((await call(`GET ${set}/export?format=csv`)).text).toContain("'=1+1")
      await call(`DELETE ${path}`)
      expect((await call(`GET ${path}`)).status).toBe(404)
    })
  })
}
