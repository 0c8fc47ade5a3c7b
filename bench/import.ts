// Imports sets of growing size, each in a process of its own, to show that memory does not grow.
import { execFileSync } from 'node:child_process'
import { createWriteStream, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { freshDatabase, hasPostgres } from '../test/support/database.ts'
import type { Measurement } from './import/measure.ts'
import { printTable } from './report/table.ts'

const SIZES = [10_000, 100_000]
const MEGABYTE = 2 ** 20

const seeds = readFileSync(join(import.meta.dirname, '../examples/synthetic.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))

function* lines(count: number): Generator<string> {
  for (let index = 0; index < count; index++) {
    yield `${JSON.stringify({ ...seeds[index % seeds.length], id: `e${index}` })}\n`
  }
}

function measure(...args: string[]): Measurement {
  const script = join(import.meta.dirname, 'import/measure.ts')
  return JSON.parse(
    execFileSync(process.execPath, [...process.execArgv, script, ...args], { encoding: 'utf8' }),
  )
}

async function intoPostgres(file: string): Promise<Measurement> {
  const { url, drop } = await freshDatabase()
  try {
    return measure(file, url)
  } finally {
    await drop()
  }
}

/** The database is created first, so that the cost of that is not the import's. */
function intoEmbedded(file: string): Measurement {
  measure('', `${file}.data`)
  return measure(file, `${file}.data`)
}

const targets = {
  'nowhere (reading alone)': (file: string) => measure(file),
  ...(hasPostgres && { Postgres: intoPostgres }),
  embedded: intoEmbedded,
}

const folder = mkdtempSync(join(tmpdir(), 'claimgate-bench-'))
try {
  const rows = []
  for (const size of SIZES) {
    const file = join(folder, `${size}.jsonl`)
    await pipeline(lines(size), createWriteStream(file))
    let reading: number | undefined
    for (const [into, run] of Object.entries(targets)) {
      const { count, seconds, cpuSeconds, peakBytes } = await run(file)
      if (count !== size) throw new Error(`${count} of ${size} examples went into ${into}.`)
      reading ??= cpuSeconds
      rows.push({
        examples: size,
        'file MB': Math.round(statSync(file).size / MEGABYTE),
        into,
        'peak MB': peakBytes / MEGABYTE,
        seconds,
        'CPU seconds': cpuSeconds,
        'CPU against reading': cpuSeconds / reading,
      })
    }
  }
  printTable('Importing JSON Lines', rows)
  if (!hasPostgres) console.log('\nSet TEST_DATABASE_URL to measure Postgres too.')
} finally {
  rmSync(folder, { recursive: true })
}
