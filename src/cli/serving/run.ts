import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { listen } from '../../http/node-server.ts'
import { settingsFromVariables } from '../../http/settings.ts'
import { createLog } from '../../service/log.ts'
import type { ServeFlags } from '../serve.ts'
import { announcement } from './announcement.ts'
import { type Gateway, openGateway } from './gateway.ts'

const SIGNALS = ['SIGINT', 'SIGTERM'] as const
/** Past the upstream's own timeout, so that a client hears why before its socket is closed. */
const IDLE_MARGIN_MS = 60_000
const FLUSH_MS = 20
/** One Ctrl-C comes twice under npm: from the terminal, and passed on by npm. */
const ECHO_MS = 1000

/** Standard error is synchronous, and a write for each line would slow every request. */
function batchedLines(): { write(line: string): void; flush(): void } {
  let pending = ''
  const flush = (): void => {
    if (pending !== '') process.stderr.write(pending)
    pending = ''
  }
  process.once('exit', flush)
  // The gateway outlives whatever was reading its log.
  process.stderr.on('error', () => undefined)
  return {
    flush,
    write(line): void {
      if (pending === '') setTimeout(flush, FLUSH_MS)
      pending += `${line}\n`
    },
  }
}

/** Resolves on the first signal. A later one ends the process at once, as by default. */
function stopRequested(): Promise<string> {
  return new Promise((resolve) => {
    const stop = (signal: string): void => {
      resolve(signal)
      setTimeout(() => {
        for (const name of SIGNALS) process.off(name, stop)
      }, ECHO_MS).unref()
    }
    for (const name of SIGNALS) process.on(name, stop)
  })
}

export async function serve(flags: ServeFlags): Promise<void> {
  const settings = settingsFromVariables(process.env)
  const resources = await resourcesFromEnvironment()
  const lines = batchedLines()
  const log = createLog(settings.logLevel, lines.write)
  const idleMs = settings.upstream ? settings.upstream.timeoutMs + IDLE_MARGIN_MS : 0
  const listener = await listen({ host: flags.host, port: flags.port }, idleMs)

  let gateway: Gateway | undefined
  try {
    const options = { ...flags, url: listener.url, settings, resources, log }
    gateway = await openGateway(options)
    const stopped = stopRequested()
    listener.serve(gateway.app.fetch)
    lines.flush()
    console.error(announcement(options, gateway.policies.cached()))
    log('info', 'stopping', { signal: await stopped })
  } finally {
    await listener.close(gateway ? settings.shutdownMs : 0)
    await gateway?.close()
  }
}
