import { createGate, type Example, evaluate, type FitSettings, fit } from '../src/index.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { simulatedTopics } from '../test/support/dependent.ts'
import { boundedCorrection } from './corrections/bounded.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes, cpuTime } from './report/timing.ts'

const COSTED: Record<string, FitSettings> = {
  split: {},
  local: { method: 'local' },
  attention: { method: 'attention' },
  'local, by words': { method: 'local', near: 'words' },
  'attention, by words': { method: 'attention', near: 'words' },
}

async function costs(examples: Example[]): Promise<void> {
  const traffic = examples.slice(0, 300)
  const rows = []
  for (const [method, settings] of Object.entries(COSTED)) {
    const calibration = await fit(examples, settings)
    const gate = createGate({ calibration })
    const { filtering } = await compareCpuTimes({
      async filtering(): Promise<void> {
        for (const example of traffic) await gate.check(example)
      },
    })
    rows.push({
      method,
      'fit, s': (await cpuTime(() => fit(examples, settings))) / 1e6,
      'calibration, kB': JSON.stringify(calibration).length / 1000,
      'µs an answer': filtering / traffic.length,
    })
  }
  printTable('CPU time and size on ragtruth, with splitting and scoring', rows)
}

async function topics(): Promise<void> {
  const examples = simulatedTopics(2000, 1).map((each) => ({
    ...each,
    group: Number(each.features?.topic) > 0.75 ? 'hard' : 'easy',
  }))
  const settings = { method: 'split,local,attention', features: 'topic,noise', splits: 20 }
  const { methods } = await evaluate(examples, { ...settings, combine: 'mean' })
  const rows = methods.map(({ method, coverage, groups, retention }) => ({
    method,
    coverage,
    'on hard topics': groups.hard.coverage,
    'on easy topics': groups.easy.coverage,
    retention,
  }))
  printTable('Recurring topics, alpha 0.1, 2,000 answers, 20 splits', rows)
}

await topics()
if (hasPublicSets) {
  await boundedCorrection()
  await costs(publicSet('ragtruth'))
}
