// What each way of scoring keeps of the public sets, under split conformal and with no judge.
import { type EvaluationSettings, evaluate } from '../src/index.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const SCORES: Record<string, EvaluationSettings> = {
  '`--combine mean`': { combine: 'mean' },
  'the default': {},
  '`--rule product`': { rule: 'product' },
  '`--combine boosted`': { combine: 'boosted', splits: 30 },
}

async function measure(set: string, settings: EvaluationSettings) {
  // A split of the smallest set tests only 37 answers.
  const result = await evaluate(publicSet(set), {
    ...settings,
    ...(set === 'mohri' && { splits: 500 }),
  })
  return {
    Splits: result.splits,
    Unfiltered: result.unfiltered,
    Coverage: result.coverage,
    Retention: result.retention,
    Empty: result.emptyRate,
  }
}

async function byScore(): Promise<void> {
  const rows = []
  for (const set of ['ragtruth', 'mohri', 'crag_selfscore']) {
    for (const [score, settings] of Object.entries(SCORES)) {
      rows.push({ Set: set, Score: score, ...(await measure(set, settings)) })
    }
  }
  const streaming = await measure('ragtruth', { streaming: true })
  printTable('Alpha 0.1', [...rows, { Set: 'ragtruth', Score: '`--streaming`', ...streaming }])
}

async function byLevel(): Promise<void> {
  const rows = []
  for (const alpha of [0.05, 0.1, 0.2]) {
    const settings = { alpha, scorers: 'given:frequency', combine: 'mean' } as const
    rows.push({ Alpha: alpha, ...(await measure('mohri', settings)) })
  }
  printTable('mohri with given:frequency alone', rows)
}

async function otherSets(): Promise<void> {
  const scorers = { wikibio: 'consistency', faithbench: 'grounding', mushroom: 'grounding' }
  const rows = []
  for (const [set, scorer] of Object.entries(scorers)) {
    rows.push({ Set: set, Scorer: scorer, ...(await measure(set, { scorers: scorer })) })
  }
  printTable('Sets in which most answers hold a false claim, alpha 0.1', rows)
}

if (hasPublicSets) {
  await byScore()
  await byLevel()
  await otherSets()
}
