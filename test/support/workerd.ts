import { subscribe } from 'node:diagnostics_channel'
import { readFileSync } from 'node:fs'
import { Miniflare } from 'miniflare'
import { onTestFinished } from 'vitest'
import type { bundleWorker } from './bundle.ts'
import { ANSWER } from './gateway.ts'
import { startUpstream } from './upstream.ts'

const config = readFileSync('wrangler.toml', 'utf8')
const setting = (name) => JSON.parse(new RegExp(`^${name} = (.+)$`, 'm').exec(config)[1])

// Miniflare relays Hyperdrive over sockets that have no error listener, so the reset of one, when
// workerd or the database goes, would be an uncaught exception of this process.
for (const channel of ['net.client.socket', 'net.server.socket']) {
  subscribe(channel, ({ socket }) => socket.on('error', () => undefined))
}

/** Runs the bundle in workerd. `entry` is a user's own module in front of it. */
export async function startWorkerd(
  bundle: Awaited<ReturnType<typeof bundleWorker>>,
  { entry = '', bindings = {}, hyperdrives = {} },
) {
  const upstream = await startUpstream(ANSWER)
  const own = entry ? [{ type: 'ESModule' as const, path: '/entry.js', contents: entry }] : []
  const workerd = new Miniflare({
    modulesRoot: '/',
    modules: [...own, ...bundle.modules],
    compatibilityDate: setting('compatibility_date'),
    compatibilityFlags: setting('compatibility_flags'),
    bindings: { CLAIMGATE_UPSTREAM_URL: upstream.url, CLAIMGATE_LOG: 'off', ...bindings },
    hyperdrives,
    cf: false,
    host: '127.0.0.1',
    // Past Miniflare's own worker in front, which would hide that a client has left.
    unsafeDirectSockets: [{ host: '127.0.0.1' }],
  })
  onTestFinished(async () => {
    await workerd.dispose()
    await upstream.close()
  })
  return { url: (await workerd.unsafeGetDirectURL()).origin, upstream, workerd }
}
