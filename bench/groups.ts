// Coverage within each group and within each issued level, on the public sets.
import { evaluate } from '../src/library.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const GROUP_SPLITS = 100
const LEVEL_SPLITS = 300

async function byGroup(set: string, groups: string): Promise<void> {
  const settings = { method: 'conditional,split', groups, splits: GROUP_SPLITS }
  const [conditional, split] = (await evaluate(publicSet(set), settings)).methods
  const pairs = Object.keys(conditional.groups).map(
    (name) => [name, conditional.groups[name], split.groups[name]] as const,
  )
  printTable(
    `${set} by ${groups}, alpha 0.1`,
    [...pairs, ['all', conditional, split] as const].map(([name, own, marginal]) => ({
      Group: name,
      Examples: own.examples,
      Unfiltered: own.unfiltered,
      'Coverage, conditional': own.coverage,
      'Coverage, split': marginal.coverage,
      'Retention, conditional': own.retention,
      'Retention, split': marginal.retention,
    })),
  )
}

async function byLevel(set: string): Promise<void> {
  const evaluation = await evaluate(publicSet(set), { retain: 0.7, splits: LEVEL_SPLITS })
  const reached = evaluation.measures.reachedRetention.toFixed(3)
  printTable(
    `${set} with --retain 0.7: a share of ${reached} reached it`,
    [...evaluation.levels, evaluation].map((bin) => ({
      Level: bin === evaluation ? `all, ${bin.level.toFixed(3)}` : bin.level,
      'Share of answers': bin.tested / evaluation.tested,
      Unfiltered: bin.unfiltered,
      Coverage: bin.coverage,
      Difference: bin.coverage - bin.level,
      Retention: bin.retention,
    })),
  )
}

if (hasPublicSets) {
  await byGroup('ragtruth', 'group')
  await byGroup('ragtruth', 'model')
  await byLevel('ragtruth')
  await byLevel('crag_selfscore')
}
