import { execFileSync, fork } from 'node:child_process'
import { once } from 'node:events'
import { openSync, writeFileSync } from 'node:fs'
import { type AddressInfo, connect, createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Calibration } from '../../src/core/calibration.ts'

export interface Usage extends NodeJS.MemoryUsage {
  cpuMicroseconds: number
}

export interface Server {
  origin: string
  /** With `collect`, garbage is collected first. */
  usage(collect?: boolean): Promise<Usage>
  stop(): void
}

/** Inside the project, so that the built command finds its dependencies. */
const FOLDER = resolve('node_modules/.cache/claimgate-bench')
const FROM_SOURCE = ['--import', resolve('scripts/run-source.js')]
const START_ATTEMPTS = 3000

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1')
  const isOpen = await once(socket, 'connect').then(Boolean, () => false)
  socket.destroy()
  return isOpen
}

/** Runs a server in a process of its own, which ends with this one. Its log goes to a file. */
export async function startServer(
  name: string,
  command: (port: number) => string[],
  env: Record<string, string> = {},
): Promise<Server> {
  const port = await freePort()
  const [file, ...args] = command(port)
  const logFile = join(FOLDER, `${name}.log`)
  const log = openSync(logFile, 'w')
  const probe = ['--expose-gc', '--import', join(import.meta.dirname, 'probe.js')]
  const profile = process.env.PROFILE === name ? ['--cpu-prof', '--cpu-prof-dir', FOLDER] : []
  const child = fork(file, args, {
    execArgv: [...probe, ...profile, ...(file.endsWith('.ts') ? FROM_SOURCE : [])],
    env: { NODE_ENV: 'production', CLAIMGATE_DATA: process.env.CLAIMGATE_DATA, ...env },
    stdio: ['ignore', log, log, 'ipc'],
  })
  for (let attempt = 0; !(await accepts(port)); attempt++) {
    if (child.exitCode !== null || attempt === START_ATTEMPTS) {
      throw new Error(`${name} did not start. See ${logFile}.`)
    }
    await sleep(100)
  }
  return {
    origin: `http://127.0.0.1:${port}`,
    async usage(collect = false): Promise<Usage> {
      child.send({ collect })
      return (await once(child, 'message'))[0]
    },
    stop: () => child.disconnect(),
  }
}

/** What users run is the build, and the source's loader slows it. Call this first. */
export function build(): void {
  execFileSync(resolve('node_modules/.bin/tsdown'), ['--no-dts', '-d', FOLDER], { stdio: 'pipe' })
}

export function startUpstream(): Promise<Server> {
  return startServer('upstream', (port) => [join(import.meta.dirname, 'upstream.ts'), `${port}`])
}

export function startBareProxy(upstream: Server): Promise<Server> {
  const file = join(import.meta.dirname, 'bare-proxy.ts')
  return startServer('bare', (port) => [file, `${port}`, upstream.origin])
}

/** With its default settings: logs, metrics and request ids are all on. */
export function startClaimgate(upstream: Server, calibration: Calibration): Promise<Server> {
  const file = join(FOLDER, 'calibration.json')
  writeFileSync(file, JSON.stringify(calibration))
  return startServer(
    'claimgate',
    (port) => [join(FOLDER, 'cli.js'), 'serve', '--port', `${port}`, '--calibration', file],
    { CLAIMGATE_UPSTREAM_URL: `${upstream.origin}/v1` },
  )
}
