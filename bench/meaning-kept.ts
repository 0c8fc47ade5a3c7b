// What `meaning` adds to the claims that are kept. The first run has the model read every claim,
// which takes about a quarter of an hour of one core. Its readings are cached as a command's are.
import { offlineResources } from '../src/batch/resources.ts'
import { catalog } from '../src/catalog.ts'
import { evaluate } from '../src/fitting/evaluation/evaluate.ts'
import { hasPublicSets, untunedSample } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const SAMPLES = { lfqa: 156, qags: 351, ragtruth: 660, d2t_eval: 235, memerag: 410 }
const SPLITS = 60

const withVersion1 = {
  ...catalog,
  scorers: catalog.scorers.filter(({ name, version }) => name === 'grounding' && version === 1),
}

if (hasPublicSets) {
  const { cache } = await offlineResources()
  const rows = []
  for (const [set, answers] of Object.entries(SAMPLES)) {
    const examples = untunedSample(set, answers)
    const settings = { splits: SPLITS, cache }
    const first = await evaluate(withVersion1, examples, { ...settings, scorers: 'grounding' })
    const words = await evaluate(catalog, examples, { ...settings, scorers: 'grounding' })
    const both = await evaluate(catalog, examples, { ...settings, scorers: 'grounding,meaning' })
    rows.push({
      Set: set,
      Answers: examples.length,
      '`grounding` 1': first.retention,
      '`grounding`': words.retention,
      '`grounding,meaning`': both.retention,
      'Gain over 1': both.retention - first.retention,
      Coverage: both.coverage,
      Empty: both.emptyRate,
    })
  }
  printTable(`Retention at alpha 0.1, over ${SPLITS} splits`, rows)
}
