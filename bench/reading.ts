// What the reading rules cost, against the same scorer on the same splits without them.
import { evaluate } from '../src/index.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const RUNS = [
  { set: 'ragtruth', splits: 30, streaming: false },
  { set: 'lfqa', splits: 100, streaming: false },
  { set: 'ragtruth', splits: 10, streaming: true },
  { set: 'lfqa', splits: 50, streaming: true },
]

if (hasPublicSets) {
  const rows = []
  for (const { set, ...settings } of RUNS) {
    for (const reading of ['off', 'on'] as const) {
      const result = await evaluate(publicSet(set), { ...settings, reading })
      rows.push({
        Set: settings.streaming ? `${set}, streaming` : set,
        Rules: reading,
        Splits: result.splits,
        Coverage: result.coverage,
        Retention: result.retention,
        Empty: result.emptyRate,
        Untouched: result.untouchedRate ?? '',
        'Removed, true': result.removedTrueRate ?? '',
      })
    }
  }
  printTable('Alpha 0.1, the default scorer', rows)
}
