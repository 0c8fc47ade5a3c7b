import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { networkInterfaces } from 'node:os'
import { join } from 'node:path'
import type { Target } from './load.ts'
import { type Server, startServer } from './processes.ts'

const ENTRY = 'node_modules/@portkey-ai/gateway/build/start-server.js'
const entry = process.env.PORTKEY_DIR && join(process.env.PORTKEY_DIR, ENTRY)

const GUARDRAIL = {
  output_guardrails: [
    { 'default.regexMatch': { rule: '[0-9]{3}-[0-9]{2}-[0-9]{4}', not: true }, deny: true },
  ],
}

function hasOnlyLoopback(): boolean {
  return Object.values(networkInterfaces()).every((list) => list?.every((one) => one.internal))
}

/** Portkey binds every interface, so the whole run moves to a namespace that has only loopback. */
export function isolateForPortkey(): void {
  if (!entry || !existsSync(entry) || hasOnlyLoopback()) return
  const flags = process.getuid?.() === 0 ? ['--net'] : ['--map-root-user', '--net']
  const inside = [...flags, 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh']
  if (spawnSync('unshare', [...inside, 'true']).status !== 0) return
  const command = [process.execPath, ...process.execArgv, ...process.argv.slice(1)]
  process.exit(spawnSync('unshare', [...inside, ...command], { stdio: 'inherit' }).status ?? 1)
}

export async function startPortkey(
  upstream: Server,
): Promise<{ passing: Target; guarding: Target } | undefined> {
  if (!entry || !existsSync(entry)) {
    console.log('Skipping Portkey: set PORTKEY_DIR to a folder where it is installed.')
    return undefined
  }
  if (!hasOnlyLoopback()) {
    console.log('Skipping Portkey: "unshare --net" could not give it a network of its own.')
    return undefined
  }
  const server = await startServer('portkey', (port) => [entry, `--port=${port}`, '--headless'])
  const headers = {
    'x-portkey-provider': 'openai',
    'x-portkey-custom-host': `${upstream.origin}/v1`,
  }
  const guarded = { ...headers, 'x-portkey-config': JSON.stringify(GUARDRAIL) }
  return { passing: { server, headers }, guarding: { server, headers: guarded } }
}
