import { evaluate, fit, InputError } from '../src/index.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const SPLITS = 40
const ALPHAS = { ragtruth: [0.1, 0.2], crag_selfscore: [0.1, 0.3], lfqa: [0.1, 0.3] }

/** What a fit on the whole set says. */
async function describeFit(...task: Parameters<typeof fit>): Promise<string> {
  try {
    await fit(...task)
    return 'fits'
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    return `names ${/\d+%(?= can be had)/.exec(error.message)?.[0] ?? 'no level'}`
  }
}

if (hasPublicSets) {
  const rows = []
  for (const [set, alphas] of Object.entries(ALPHAS)) {
    const examples = publicSet(set)
    const cases = [
      { among: 'all', alpha: 0.1 } as const,
      ...alphas.map((alpha) => ({ among: 'shown', alpha }) as const),
    ]
    for (const options of cases) {
      const result = await evaluate(examples, { ...options, splits: SPLITS })
      rows.push({
        set,
        ...options,
        'whole set': await describeFit(examples, options),
        'splits refused': result.measures.refusedFits ?? '',
        'coverage among shown': result.shownCoverage ?? '',
        retention: result.retention,
        withheld: result.emptyRate,
      })
    }
  }
  printTable(`${SPLITS} splits`, rows)
}
