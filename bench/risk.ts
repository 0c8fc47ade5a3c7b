import type { Example } from '../src/core/example.ts'
import {
  type EvaluationSettings,
  evaluate,
  type FitSettings,
  fit,
  InputError,
} from '../src/index.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { judgedOnly, simulatedExamples } from '../test/support/simulate.ts'
import { printTable } from './report/table.ts'
import { cpuTime, median } from './report/timing.ts'

async function promisesOnRagtruth(): Promise<void> {
  const examples = publicSet('ragtruth')
  const cases: EvaluationSettings[] = [
    { method: 'crc,rcps', loss: 'any-false', alpha: 0.1 },
    { method: 'crc,rcps', loss: 'false-count', alpha: 0.05 },
    { method: 'crc,rcps', loss: 'false-share', alpha: 0.02 },
    { method: 'rcps', loss: 'false-share-kept', alpha: 0.03 },
    { method: 'crc', loss: 'false-share', alpha: 0.02, groups: 'group' },
  ]
  const rows = []
  for (const settings of cases) {
    for (const result of (await evaluate(examples, settings)).methods) {
      rows.push({
        method: settings.groups ? 'crc, by task' : result.method,
        loss: settings.loss ?? '',
        alpha: settings.alpha ?? '',
        'loss unfiltered': 1 - result.unfiltered,
        'mean loss': result.risk,
        'worst task': Math.max(...Object.values(result.groups).map(({ risk }) => risk)),
        retention: result.retention,
      })
    }
  }
  printTable('ragtruth, 100 splits', rows)
}

/** GESPI with no guard to speak of is the pooled quantile, which nothing else offers. */
const FEW_LABELS: Record<string, EvaluationSettings> = {
  'people only': { method: 'split' },
  'naive pooling': { method: 'gespi', oneSided: true, epsilon: 0.899 },
  'people only, rcps': { method: 'rcps' },
  ppi: { method: 'ppi' },
  spi: { method: 'spi' },
  gespi: { method: 'gespi' },
  'gespi, epsilon 0.05': { method: 'gespi', epsilon: 0.05 },
}

async function fewLabelsOnFaithbench(): Promise<void> {
  const examples = publicSet('faithbench')
  const rows = []
  for (const people of [15, 50, 150]) {
    for (const [method, settings] of Object.entries(FEW_LABELS)) {
      try {
        const common = { people, scorers: 'grounding', combine: 'mean', splits: 200 } as const
        const { level, coverage, retention } = await evaluate(examples, { ...common, ...settings })
        rows.push({
          people,
          method,
          stated: method === 'naive pooling' ? 'none' : level,
          coverage,
          retention,
        })
      } catch (error) {
        if (!(error instanceof InputError)) throw error
        rows.push({ people, method, stated: 'refused' })
      }
    }
  }
  printTable('faithbench, alpha 0.1, 200 splits', rows)
}

const SCALING: Record<string, FitSettings> = {
  split: {},
  crc: { loss: 'false-share', alpha: 0.02 },
  'crc, features': { loss: 'false-share', alpha: 0.02, features: 'meanScore,scoreSpread' },
  'crc, learned groups': { loss: 'false-share', alpha: 0.02, learnGroups: true },
  'rcps, binomial': { method: 'rcps' },
  'rcps, wsr': { method: 'rcps', loss: 'false-share', alpha: 0.02 },
  'rcps, not monotone': { loss: 'false-share-kept', alpha: 0.05 },
  'ppi, binomial': { method: 'ppi' },
  'ppi, wsr': { method: 'ppi', loss: 'false-share', alpha: 0.02 },
  spi: { method: 'spi', subsets: 100 },
  gespi: { method: 'gespi' },
}

function simulatedSet(size: number, withJudge: boolean): Example[] {
  const all = simulatedExamples(size, 1, { judge: { misses: 0.1, falseAlarms: 0.01 } })
  return withJudge ? [...all.slice(0, size / 5), ...judgedOnly(all.slice(size / 5))] : all
}

async function scaling(): Promise<void> {
  const rows = []
  for (const [method, settings] of Object.entries(SCALING)) {
    const seconds = async (size: number, rounds: number): Promise<number> => {
      const examples = simulatedSet(size, /pi/.test(settings.method ?? ''))
      const times = []
      for (let round = 0; round < rounds; round++) {
        globalThis.gc?.()
        times.push(await cpuTime(() => fit(examples, { ...settings, combine: 'mean' })))
      }
      return median(times) / 1e6
    }
    const [small, large] = [await seconds(10_000, 3), await seconds(100_000, 1)]
    rows.push({ method, '10,000, s': small, '100,000, s': large, ratio: large / small })
  }
  printTable('CPU time of a whole fit, on simulated answers', rows)
}

if (hasPublicSets) {
  await promisesOnRagtruth()
  await fewLabelsOnFaithbench()
}
await scaling()
