import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { onTestFinished } from 'vitest'

// `npm test` has just built the command. A bare `vitest` has not, so it runs the source.
export const isBuilt = /^test\b/.test(process.env.npm_lifecycle_event ?? '')

const entry = isBuilt
  ? [resolve('dist/cli.js')]
  : ['--import', resolve('scripts/run-source.js'), resolve('src/cli/main.ts')]

export const cleanEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(CLAIMGATE_|DATABASE_URL$)/.test(name)),
)

interface Options {
  cwd?: string
  env?: Record<string, string>
  input?: string
}

/** Starts `claimgate ARGS`. `output` fills as the process writes. */
export function startCli(args: string[], { cwd, env, input }: Options = {}) {
  const child = spawn(process.execPath, [...entry, ...args], {
    cwd,
    env: { ...cleanEnvironment, ...env },
  })
  const output = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text
    })
  }
  child.stdin.on('error', () => undefined).end(input)
  const finished = once(child, 'close').then(([code]) => ({ code, ...output }))
  return { child, output, finished }
}

export const runCli = (args: string[], options?: Options) => startCli(args, options).finished

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'claimgate-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}
