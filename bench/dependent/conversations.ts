import { keeps } from '../../src/core/answer.ts'
import { groupBy } from '../../src/core/clusters.ts'
import { readThreshold } from '../../src/core/threshold.ts'
import { createGate, type Example, type FitSettings, fit } from '../../src/index.ts'
import { mean, standardDeviation } from '../../src/stats/summary.ts'
import { simulatedConversations } from '../../test/support/dependent.ts'
import { printTable } from '../report/table.ts'

const FOR_CONVERSATIONS: Record<string, FitSettings> = {
  split: {},
  janet: { method: 'janet' },
  'janet, scale turn': { method: 'janet', scale: 'turn' },
  'janet, scale answer': { method: 'janet', scale: 'answer' },
  'turn-budget': { method: 'turn-budget' },
  'janet, one bad turn': { method: 'janet', maxBadTurns: 1 },
  'turn-budget, one bad turn': { method: 'turn-budget', maxBadTurns: 1 },
}

/** What a fit on some conversations does to fresh ones. */
async function trial(
  examples: Example[],
  fresh: Example[],
  settings: FitSettings,
): Promise<number[]> {
  const gate = createGate({ calibration: await fit(examples, { combine: 'mean', ...settings }) })
  const turns = await Promise.all(
    fresh.map(async (example) => {
      const { claims, threshold = 'inf' } = (await gate.check(example)).verdict
      const kept = claims.map(({ score }) => keeps(score, readThreshold(threshold)))
      const fails = kept.some((isKept, at) => isKept && !example.claims?.[at].label)
      return { conversation: example.conversation, fails, retention: mean(kept.map(Number)) }
    }),
  )
  const failures = [...groupBy(turns, ({ conversation }) => conversation).values()].map(
    (own) => own.filter(({ fails }) => fails).length,
  )
  return [
    mean(failures.map((failed) => Number(failed <= (settings.maxBadTurns ?? 0)))),
    mean(turns.map(({ fails }) => Number(!fails))),
    mean(turns.map(({ retention }) => retention)),
  ]
}

async function table(
  methods: readonly string[],
  fits: number,
  size: number,
  tests: number,
): Promise<void> {
  const results = methods.map((): number[][] => [])
  for (let seed = 0; seed < fits; seed++) {
    const examples = simulatedConversations(size, seed)
    const fresh = simulatedConversations(tests, -1 - seed)
    for (const [at, method] of methods.entries()) {
      results[at].push(await trial(examples, fresh, { ...FOR_CONVERSATIONS[method], seed }))
    }
  }
  const rows = methods.map((method, at) => {
    const column = (index: number): number[] => results[at].map((figures) => figures[index])
    return {
      method,
      'conversations covered': mean(column(0)),
      'standard error': standardDeviation(column(0)) / Math.sqrt(fits),
      'answers covered': mean(column(1)),
      retention: mean(column(2)),
    }
  })
  printTable(
    `Ten-turn conversations, alpha 0.1, ${fits} fits on ${size} and tests on ${tests} more`,
    rows,
  )
}

export async function conversations(): Promise<void> {
  await table(Object.keys(FOR_CONVERSATIONS), 40, 199, 150)
  // Many small fits measure the mean more closely, and 27 leave 19 to calibrate: no rank is rounded.
  await table(['janet, scale answer'], 600, 27, 25)
}
