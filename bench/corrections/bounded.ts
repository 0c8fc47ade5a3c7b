import { evaluate } from '../../src/index.ts'
import { seededRandom, shuffled } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'
import { publicSet } from '../../test/support/data.ts'
import { printTable } from '../report/table.ts'

const FROZEN = { ragtruth: 'grounding', crag_selfscore: 'given:gpt', mohri: 'given:gpt' }
const DRAWS = 6

/** Each draw is another team, with other examples. Three quarters of them are its labels. */
export async function boundedCorrection(): Promise<void> {
  const rows = []
  for (const [set, scorers] of Object.entries(FROZEN)) {
    const all = publicSet(set)
    for (const labels of [42, 111, 300].filter((size) => size / 0.75 <= all.length)) {
      const row: Record<string, string | number> = { set, labels }
      for (const combine of ['mean', 'bounded', 'logistic'] as const) {
        const results = []
        for (let seed = 0; seed < DRAWS; seed++) {
          const examples = shuffled(all, seededRandom(seed)).slice(0, labels / 0.75)
          results.push(await evaluate(examples, { scorers, combine, seed, splits: 10 }))
        }
        const [retention, coverage] = (['retention', 'coverage'] as const).map((figure) =>
          mean(results.map((result) => result[figure])).toFixed(2),
        )
        row[combine] = `${retention} (${coverage})`
      }
      rows.push(row)
    }
  }
  printTable('A bounded correction: retention (coverage), alpha 0.1', rows)
}
