import { spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { build } from 'tsdown'

export interface Measured {
  seconds: number
  cpuSeconds: number
  /** The peak resident size of the whole process, threads included. */
  megabytes: number
}

export interface Conditions {
  /** Which cores the process may use, as `taskset` names them. */
  cores?: string
  env?: Record<string, string>
}

export type Measure = (args: string[], conditions?: Conditions) => Measured

export const canPin = spawnSync('taskset', ['-c', '0,1', 'true']).status === 0

/** Builds the command as it is shipped, since running the source would measure its compiler too. */
export async function buildCommand(folder: string): Promise<Measure> {
  const outDir = resolve('node_modules/.cache/claimgate-bench')
  await build({ outDir, dts: false, logLevel: 'error' })
  const [hook, usage] = [join(folder, 'usage.cjs'), join(folder, 'usage.json')]
  writeFileSync(
    hook,
    `if (require('node:worker_threads').isMainThread) process.on('exit', () =>
      require('node:fs').writeFileSync(${JSON.stringify(usage)}, JSON.stringify(process.resourceUsage())))`,
  )
  return (args, { cores, env } = {}) => {
    const pinning = cores && canPin ? ['taskset', '-c', cores] : []
    const [program, ...rest] = [...pinning, process.execPath, '-r', hook, join(outDir, 'cli.js')]
    const start = performance.now()
    const { status, stderr } = spawnSync(program, [...rest, ...args], {
      env: { ...process.env, ...env },
      encoding: 'utf8',
    })
    const seconds = (performance.now() - start) / 1000
    if (status !== 0) throw new Error(`claimgate ${args[0]} failed: ${stderr}`)
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(readFileSync(usage, 'utf8'))
    return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1000 }
  }
}
