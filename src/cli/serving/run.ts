import { randomBytes } from 'node:crypto'
import { useOutboundProxy } from '../../batch/outbound.ts'
import { resourcesFromEnvironment } from '../../batch/resources.ts'
import { NO_GUARANTEE } from '../../core/calibration.ts'
import { InputError } from '../../errors.ts'
import { readCalibration } from '../../formats/calibration.ts'
import { createGateway, type Gateway, type HostOptions } from '../../gateway.ts'
import { createScoringThreads } from '../../http/heavy/threads.ts'
import { listen } from '../../http/node-server.ts'
import { REFRESH_MS } from '../../http/policies/cache.ts'
import { howToActivate, type ServedPolicy } from '../../http/policies/served.ts'
import { createUndiciTransport } from '../../http/proxy/undici-transport.ts'
import { type GatewaySettings, settingsFromVariables } from '../../http/settings.ts'
import { createGate, describeParts } from '../../library.ts'
import { probeJudge } from '../../scorers/judge/probe.ts'
import { createLog, errorFields } from '../../service/log.ts'
import { DEFAULT_POLICY } from '../../service/reach.ts'
import { findMembership, type Membership, refuseEmbedded, supervise } from './processes.ts'
import { stopRequested } from './signals.ts'

const POLICIES_SHOWN = 10

function describeUpstream({ upstream, ownKeys }: GatewaySettings): string {
  if (!upstream)
    return 'none, so only /v1/filter works. To proxy a model, set CLAIMGATE_UPSTREAM_URL.'
  // The query may hold a key.
  const address = upstream.url.split('?')[0]
  return `${address}; clients send ${ownKeys ? 'a Claimgate key' : 'their own key for it'}.`
}

function describePolicy({ name, settings, calibration, proxyRefusal }: ServedPolicy): string {
  const served = calibration?.starter
    ? `the ${calibration.starter} calibration. ${NO_GUARANTEE}`
    : `calibration ${calibration?.id}`
  const state = proxyRefusal?.message ?? `${settings.mode}, ${served}`
  return `  Policy ${name}: ${state}`
}

/** A judge's or a scoring service's key is spent for whoever can reach the gateway. */
function lendsKey({ settings, resources: { judge, remote } }: Gateway): boolean {
  const holdsKey = (judge !== undefined && 'key' in judge && judge.key) || remote?.key
  return Boolean(holdsKey) && !settings.ownKeys
}

/** What a person needs to see once the server is up. */
export function announcement(gateway: Gateway, url: string, hasConsole: boolean): string {
  const policies = gateway.policies.cached()
  const lines = [
    `Claimgate is listening on ${url}`,
    ...(hasConsole ? [`  Console: ${url}/console`] : []),
    `  Upstream: ${describeUpstream(gateway.settings)}`,
    ...policies.slice(0, POLICIES_SHOWN).map(describePolicy),
  ]
  if (!policies.some(({ name }) => name === DEFAULT_POLICY)) {
    lines.push(`  No policy is named ${DEFAULT_POLICY} yet. ${howToActivate(DEFAULT_POLICY)}.`)
  }
  if (lendsKey(gateway)) {
    lines.push(
      "  Anyone who reaches this port can spend the judge's key. Set CLAIMGATE_REQUIRE_KEY=true.",
    )
  }
  return lines.join('\n')
}

export interface ServeFlags {
  port: number
  host: string
  calibration?: string
  example?: boolean
  processes: number
}

/** Past the upstream's own timeout, so that a client hears why before its socket is closed. */
const IDLE_MARGIN_MS = 60_000
const FLUSH_MS = 20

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

const PROBE_MS = 20_000

/**
 * Finds a setting that the judge refuses before any traffic does. With a database it is only
 * logged, since the other policies and the admin API must stay up.
 */
async function probe({ policies, resources, log }: Gateway, isFile: boolean): Promise<void> {
  const probes = policies.cached().map(async ({ name, calibration, gate }) => {
    if (!gate || !calibration) return
    const parts = describeParts(calibration, resources)
    try {
      await probeJudge(parts, resources, AbortSignal.timeout(PROBE_MS))
    } catch (error) {
      if (isFile && error instanceof InputError) throw error
      log('error', 'judge_probe_failed', { policy: name, ...errorFields(error) })
    }
  })
  await Promise.all(probes)
}

/** Without a database, a gateway that asks for a key and was given none makes one. */
function keyForThisRun(env: object): { CLAIMGATE_ADMIN_TOKEN?: string } {
  const { adminToken, ownKeys } = settingsFromVariables(env)
  if (adminToken || !ownKeys) return {}
  const key = `cg_${randomBytes(24).toString('base64url')}`
  console.error(
    `Clients need this key until the server stops. To choose a lasting one, set CLAIMGATE_ADMIN_TOKEN.\n  ${key}`,
  )
  return { CLAIMGATE_ADMIN_TOKEN: key }
}

/** With nothing else to serve, a fingerprint that does not match or a scorer that cannot load stops the server. */
async function openFile(path: string, host: HostOptions): Promise<Gateway> {
  const calibration = await readCalibration(path)
  const key = keyForThisRun(host.env)
  const gateway = await createGateway({ ...host, env: { ...host.env, ...key }, calibration })
  const gate = createGate({ calibration, ...gateway.resources })
  await gate.ready()
  await gateway.policies.refresh()
  await gate.close()
  return gateway
}

async function serveHere(flags: ServeFlags, membership?: Membership): Promise<void> {
  const isFirst = membership?.isFirst ?? true
  const settings = settingsFromVariables(process.env)
  const resources = await resourcesFromEnvironment()
  const lines = batchedLines()
  const log = createLog(settings.logLevel, lines.write)
  const [upstream = settings.upstream] = settings.upstreams.values()
  const idleMs = upstream ? upstream.timeoutMs + IDLE_MARGIN_MS : 0
  const listener = await listen({ host: flags.host, port: flags.port }, idleMs)

  const transport = createUndiciTransport(await useOutboundProxy())
  const offloader = createScoringThreads(log)
  const pending = new Set<Promise<unknown>>()
  const host: HostOptions = {
    env: process.env,
    prompts: resources.prompts,
    plugins: resources.plugins,
    log,
    transport: transport.send,
    offloader,
    peers: membership?.peers,
    defer(work): void {
      pending.add(work)
      work.then(() => pending.delete(work))
    },
  }
  /** Run last to first, once no request is open. */
  const closers: (() => unknown)[] = [() => transport.close(), offloader.close]

  async function openStored(): Promise<Gateway> {
    const { openDatabase } = await import('./database.ts')
    const { gateway, store } = await openDatabase(
      host,
      (step) => closers.push(step),
      membership?.worksJobs,
    )
    if (flags.example && isFirst) {
      const { showExample } = await import('./example.ts')
      console.log(await showExample(store, gateway, listener.url))
    }
    await gateway.policies.refresh()
    return gateway
  }

  let graceMs = 0
  try {
    const { calibration: path } = flags
    const isFile = path !== undefined
    const gateway = await (isFile ? openFile(path, host) : openStored())
    const polling = setInterval(gateway.policies.refresh, REFRESH_MS)
    closers.push(gateway.policies.close, () => clearInterval(polling))
    if (isFirst) await probe(gateway, isFile)
    const stopped = stopRequested()
    graceMs = settings.shutdownMs
    listener.serve(gateway.app.fetch)
    lines.flush()
    const text = announcement(gateway, listener.url, !isFile)
    if (membership) await membership.join(gateway, text)
    else console.error(text)
    log('info', 'stopping', { signal: await stopped })
  } finally {
    await listener.close(graceMs)
    // A shadow check defers its observers in turn.
    while (pending.size > 0) await Promise.all(pending)
    for (const close of closers.reverse()) await close()
  }
}

export async function serve(flags: ServeFlags): Promise<void> {
  const membership = findMembership()
  if (membership) return serveHere(flags, membership).finally(membership.leave)
  if (flags.processes === 1) return serveHere(flags)
  const isFile = flags.calibration !== undefined
  if (!isFile && !process.env.DATABASE_URL?.trim()) refuseEmbedded()
  const log = createLog(settingsFromVariables(process.env).logLevel, console.error)
  return supervise(flags.processes, log, isFile ? keyForThisRun(process.env) : {})
}
