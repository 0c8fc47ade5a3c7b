import { onTestFinished, vi } from 'vitest'
import { startCli } from './cli.ts'

/** Starts a command that runs until it is stopped, and waits until it prints `ready`. */
export async function startService(args: string[], env: Record<string, string>, ready: RegExp) {
  const started = startCli(args, { env })
  const { child, output, finished } = started
  const stop = (signal: NodeJS.Signals) => {
    child.kill(signal)
    return finished
  }
  onTestFinished(async () => void (await stop('SIGKILL')))
  await vi.waitUntil(() => ready.test(output.stderr) || child.exitCode !== null, 100_000)
  if (child.exitCode !== null) throw new Error(`claimgate ${args[0]} stopped: ${output.stderr}`)
  return { ...started, stop }
}

/** `claimgate serve` on a free port. `call('GET /admin/sets')` sends the admin token. */
export async function startServe(env: Record<string, string>, args: string[] = []) {
  const listening = /listening on (\S+)\n/
  const service = await startService(['serve', '--port', '0', ...args], env, listening)
  const url = listening.exec(service.output.stderr)[1]
  const shownToken = /cg_\w+/.exec(service.output.stderr)?.[0]

  async function call(
    line: string,
    body?: unknown,
    token = env.CLAIMGATE_ADMIN_TOKEN ?? shownToken,
  ) {
    const [method, path] = line.split(' ')
    const headers = { authorization: `Bearer ${token}` }
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) })
    return { status: response.status, json: await response.json() }
  }
  return { ...service, url, shownToken, call }
}
