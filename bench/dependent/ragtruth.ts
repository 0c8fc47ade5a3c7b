import { groupBy } from '../../src/core/clusters.ts'
import type { Assessment } from '../../src/fitting/evaluation/assess.ts'
import { auditSites } from '../../src/fitting/federation/merge.ts'
import { type EvaluationSettings, type Example, evaluate, InputError } from '../../src/index.ts'
import { exportSite, planFederation } from '../../src/library.ts'
import { printTable } from '../report/table.ts'

const SPLITS = 20

function rowOf(name: string, result: Assessment): Record<string, string | number> {
  const lowest = (field: string): number =>
    Math.min(
      ...Object.entries(result.groups)
        .filter(([group]) => group.startsWith(field))
        .map(([, { coverage }]) => coverage),
    )
  const { answerCoverage, conversationCoverage } = result.measures
  return {
    method: name,
    stated: result.level,
    coverage: answerCoverage,
    'all six clean': conversationCoverage,
    '5th to 95th percentile': result.coverageRange.map((each) => each.toFixed(2)).join(' to '),
    retention: result.retention,
    empty: result.emptyRate,
    // Under a promise for a conversation, these would count conversations.
    ...(result.guarantee.scope !== 'conversation' && {
      'worst task': lowest('group='),
      'worst generator': lowest('model='),
    }),
  }
}

/** The six answers to one source stand in for the turns of a conversation, too. */
function bySource(examples: readonly Example[]): Example[] {
  const sources = [...groupBy(examples, ({ context }) => context).values()]
  return sources.flatMap((answers, source) =>
    answers.map((answer, turn) => ({ ...answer, conversation: `${source}`, turn })),
  )
}

const RUNS: [suffix: string, settings: EvaluationSettings][] = [
  ['', { method: 'split,clustered,subsample,repeated-subsample,pooled-cdf', clusters: 'context' }],
  ['', { method: 'double-conformal', clusters: 'context' }],
  ['', { method: 'federated,local,attention,janet,turn-budget', sites: 'model' }],
  [', by words', { method: 'local,attention', near: 'words' }],
]

export async function methodsOnRagtruth(examples: readonly Example[]): Promise<void> {
  const rows = []
  for (const [suffix, settings] of RUNS) {
    try {
      const common = { splits: SPLITS, groups: 'group,model', combine: 'logistic' } as const
      const { methods } = await evaluate(bySource(examples), { ...common, ...settings })
      rows.push(...methods.map((result) => rowOf(result.method + suffix, result)))
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      rows.push({ method: `${settings.method}`, stated: 'refused' })
    }
  }
  printTable(`ragtruth, alpha 0.1, ${SPLITS} splits`, rows)
}

export async function auditOfGenerators(examples: readonly Example[]): Promise<void> {
  const sites = [...groupBy(examples, ({ model = '' }) => model)]
  const plan = planFederation({
    sites: Object.fromEntries(sites.map(([name]) => [name, 100])),
    audit: 100,
  })
  const files = await Promise.all(sites.map(([site, own]) => exportSite(own, { plan, site })))
  const audit = auditSites(
    plan,
    files.map(({ summary }) => summary),
  )
  const rows = audit.sites.map(({ name, rate, agreement }) => ({
    generator: name,
    'fail unfiltered': rate,
    agreement,
    named: audit.outliers.includes(name) ? 'yes' : 'no',
  }))
  const majority = audit.majority?.map((rate) => rate.toFixed(2)).join(' to ') ?? 'none'
  printTable(`The audit of the generators, 100 answers each (majority: ${majority})`, rows)
}
