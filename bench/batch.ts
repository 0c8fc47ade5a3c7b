// The built command on 100,000 answers: its memory, its growth, and what a second core adds.
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Example } from '../src/core/example.ts'
import { writeAtomically } from '../src/formats/atomic.ts'
import { readAllExamples } from '../src/formats/examples.ts'
import { type ExportFormat, writeExamples } from '../src/formats/export.ts'
import { fit } from '../src/library.ts'
import { hasPublicSets, publicPath } from '../test/support/data.ts'
import { buildCommand, canPin, type Measured } from './batch/command.ts'
import { printTable } from './report/table.ts'
import { median } from './report/timing.ts'

const [FEW, MANY] = [25_000, 100_000]
const ROUNDS = 3

const folder = mkdtempSync(join(tmpdir(), 'claimgate-bench-'))
const calibration = join(folder, 'calibration.json')
const synthetic = await readAllExamples('examples/synthetic.jsonl')
const examples = hasPublicSets ? await readAllExamples(publicPath('ragtruth.jsonl')) : synthetic
const answers = examples.map(({ prompt, context, response }) => ({ prompt, context, response }))
const measure = await buildCommand(folder)

async function repeated(some: Example[], count: number, format: ExportFormat): Promise<string> {
  function* numbered(): Generator<Example> {
    for (let at = 0; at < count; at++) yield { ...some[at % some.length], id: `a${at}` }
  }
  const path = join(folder, `input.${format}`)
  await writeAtomically(path, writeExamples(numbered(), format))
  return path
}

function columns(path: string, run: Measured): Record<string, number> {
  return {
    'File, MB': Math.round(statSync(path).size / 1e6),
    Seconds: run.seconds,
    'CPU seconds': run.cpuSeconds,
    'Peak MB': run.megabytes,
  }
}

async function filtering(): Promise<void> {
  const rows: Record<string, string | number>[] = []
  const run = (path: string, count: number, cores: string): Measured => {
    const args = ['filter', path, '--calibration', calibration, '--out', join(folder, 'out')]
    const measured = measure(args, { cores })
    const Format = path.endsWith('csv') ? 'CSV' : 'JSON Lines'
    rows.push({
      Format,
      Answers: count,
      Cores: cores.split(',').length,
      ...columns(path, measured),
    })
    return measured
  }
  const few = run(await repeated(answers, FEW, 'jsonl'), FEW, '0,1')
  const path = await repeated(answers, MANY, 'jsonl')
  const pairs = Array.from({ length: ROUNDS }, () => ({
    two: run(path, MANY, '0,1').seconds,
    one: canPin ? run(path, MANY, '0').seconds : Number.NaN,
  }))
  run(await repeated(answers, FEW, 'csv'), FEW, '0,1')
  printTable(`Filtering ${hasPublicSets ? "RAGTruth's" : 'synthetic'} answers with grounding`, rows)
  const growth = median(pairs.map(({ two }) => two)) / few.seconds
  console.log(`\n${MANY / FEW} times the answers take ${growth.toFixed(2)} times as long.`)
  const gain = median(pairs.map(({ one, two }) => one / two)).toFixed(2)
  console.log(
    canPin
      ? `Two cores are ${gain} times as fast as one, by the median of ${ROUNDS} pairs.`
      : 'One core was not measured: that needs taskset and two cores.',
  )
}

try {
  await writeAtomically(
    calibration,
    JSON.stringify(await fit(examples, { scorers: ['grounding'] })),
  )
  await filtering()
} finally {
  rmSync(folder, { recursive: true, force: true })
}
