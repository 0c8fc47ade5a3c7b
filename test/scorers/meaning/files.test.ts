import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { join } from 'node:path'
import { expect, it, onTestFinished, vi } from 'vitest'
import { findModelFiles } from '../../../src/scorers/meaning/runtime/files.ts'
import { scratchFolder } from '../../support/cli.ts'
import { tinyFiles, writeFiles } from './tiny-model.ts'

const WEIGHTS = 'onnx/model.onnx'
const COMMIT = 'c'.repeat(40)
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex')
const hashAsGit = (bytes) =>
  createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex')

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

/** As on the real hub, the weights are a redirect to another host, with their checksum. */
async function startHub() {
  const files = {
    ...tinyFiles(),
    [WEIGHTS]: Buffer.from(Array.from({ length: 300_000 }, (_, at) => at % 251)),
  }
  const faults = { cutAt: 0, flips: false, ignoresRange: false, status: 0 }
  const seen = { hub: [], storage: [] }
  const storage = await listen(
    createServer(({ headers }, response) => {
      seen.storage.push(headers)
      const from = faults.ignoresRange ? 0 : Number(headers.range?.match(/\d+/) ?? 0)
      const body = Buffer.from(files[WEIGHTS].subarray(from))
      if (faults.flips) body[7] ^= 1
      response.writeHead(from ? 206 : 200, { 'content-length': body.length })
      if (faults.cutAt)
        response.write(body.subarray(0, faults.cutAt), () =>
          setTimeout(() => response.destroy(), 200),
        )
      else response.end(body)
    }),
  )
  const url = await listen(
    createServer((request, response) => {
      seen.hub.push(request)
      const name = /^\/acme\/checker\/resolve\/\w+\/(.+)/.exec(request.url)?.[1]
      response.setHeader('x-repo-commit', COMMIT)
      if (faults.status || !files[name]) response.writeHead(faults.status || 404).end()
      else if (name !== WEIGHTS)
        response.writeHead(200, { etag: `W/"${hashAsGit(files[name])}"` }).end(files[name])
      else
        response
          .writeHead(302, { location: storage, 'x-linked-etag': `"${sha256(files[name])}"` })
          .end()
    }),
  )
  const env = { HF_ENDPOINT: `${url}/`, CLAIMGATE_MODEL_DIR: scratchFolder() }
  const progress = []
  const find = (extra = {}, source = 'acme/checker') =>
    findModelFiles({ source, precision: 'int8' }, { ...env, ...extra }, (...step) =>
      progress.push(step),
    )
  return { files, faults, seen, progress, find, url }
}

it('downloads one commit, shows progress, and then needs the hub no more', async () => {
  const { files, seen, progress, find } = await startHub()
  const found = await find()
  expect(found.identity).toMatchObject({ revision: COMMIT, weights: sha256(files[WEIGHTS]) })
  expect(seen.hub.slice(1).filter(({ url }) => !url.includes(COMMIT))).toEqual([])
  expect(progress.at(-1)).toEqual([WEIGHTS, 300_000, 300_000])
  const asked = seen.hub.length
  expect(await find()).toEqual(found)
  expect(await find({ HF_HUB_OFFLINE: '1' }, `acme/checker@${COMMIT}`)).toEqual(found)
  expect(seen.hub).toHaveLength(asked)
})

it('knows a folder by the same hashes as its download', async () => {
  const { files, find } = await startHub()
  const { identity } = await find({}, writeFiles(scratchFolder(), files))
  expect({ ...identity, revision: COMMIT }).toEqual((await find()).identity)
})

it.each([false, true])(
  'goes on after a cut download (the host ignores ranges: %s)',
  async (ignoresRange) => {
    const { files, faults, seen, find } = await startHub()
    faults.cutAt = 10_000
    await expect(find()).rejects.toThrow(/model.onnx of acme\/checker was cut off.*Try again/)
    Object.assign(faults, { cutAt: 0, ignoresRange })
    const { folder } = await find()
    expect(seen.storage.at(-1).range).toBe('bytes=10000-')
    expect(readFileSync(join(folder, WEIGHTS)).equals(files[WEIGHTS])).toBe(true)
  },
)

it('refuses a download that fails its checksum, and heals on the next try', async () => {
  const { files, faults, find } = await startHub()
  faults.flips = true
  await expect(find()).rejects.toThrow(/was damaged.*Try again/)
  faults.flips = false
  expect((await find()).identity.weights).toBe(sha256(files[WEIGHTS]))
})

it.each([WEIGHTS, 'tokenizer.json'])(
  'finds %s damaged in the cache, and heals on the next try',
  async (name) => {
    const { find } = await startHub()
    const found = await find()
    writeFileSync(join(found.folder, name), 'rot', { flag: 'r+' })
    await expect(find()).rejects.toThrow(`${name} was damaged`)
    expect(await find()).toEqual(found)
  },
)

it('lets several download at once', async () => {
  const { files, find } = await startHub()
  for (const { identity } of await Promise.all([find(), find(), find(), find()])) {
    expect(identity.weights).toBe(sha256(files[WEIGHTS]))
  }
})

it('sends HF_TOKEN to the hub, and not to the host that it redirects to', async () => {
  const { seen, find } = await startHub()
  await find({ HF_TOKEN: 'hf_test' })
  expect(new Set(seen.hub.map(({ headers }) => headers.authorization))).toEqual(
    new Set(['Bearer hf_test']),
  )
  expect(seen.storage.map(({ authorization }) => authorization)).toEqual([undefined])
})

it('goes through a proxy', async () => {
  const { find, url } = await startHub()
  const tunnels = []
  const proxy = createServer().on('connect', (request, socket) => {
    tunnels.push(request.url)
    const onward = connect(Number(request.url.split(':')[1]), '127.0.0.1', () =>
      socket.write('HTTP/1.1 200 OK\r\n\r\n'),
    )
    for (const end of [socket, onward]) end.on('error', () => {})
    socket.pipe(onward).pipe(socket)
  })
  vi.stubEnv('http_proxy', await listen(proxy))
  vi.stubEnv('no_proxy', '')
  await find()
  expect(tunnels).toContain(new URL(url).host)
})

it('names the cause and the next step of each failure', async () => {
  const { faults, seen, find } = await startHub()
  await expect(find({ HF_HUB_OFFLINE: 'true' })).rejects.toThrow(/HF_HUB_OFFLINE is set. Unset it/)
  await expect(find({}, './nowhere')).rejects.toThrow(/no folder ".\/nowhere"/)
  await expect(find({ HF_ENDPOINT: 'mirror' })).rejects.toThrow(/HF_ENDPOINT must be a URL/)
  expect(seen.hub).toEqual([])
  await expect(find({}, 'acme/other')).rejects.toThrow(/does not exist. Check the model's name/)
  const file = join(writeFiles(scratchFolder()), 'config.json')
  await expect(find({ CLAIMGATE_MODEL_DIR: file })).rejects.toThrow(/Set CLAIMGATE_MODEL_DIR/)
  faults.status = 401
  await expect(find()).rejects.toThrow(/answered 401.*HF_TOKEN/)
  const closed = createServer()
  const HF_ENDPOINT = await listen(closed)
  closed.close()
  await expect(find({ HF_ENDPOINT })).rejects.toThrow(/cannot be reached.*HTTPS_PROXY/)
})
