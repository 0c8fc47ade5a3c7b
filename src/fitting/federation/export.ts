import { hasScorers, type Observed, rate, settleLabels } from '../../core/answer.ts'
import type { Catalog } from '../../core/catalog.ts'
import { findClusters } from '../../core/clusters.ts'
import { restoreObserver } from '../../core/decider.ts'
import type { Example } from '../../core/example.ts'
import { count } from '../../core/guarantee.ts'
import { atMostFalse } from '../../core/loss.ts'
import { loadScore } from '../../core/score/model.ts'
import { readThreshold, writeThreshold } from '../../core/threshold.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { ascending, orderStatistic } from '../../stats/conformal.ts'
import { seededRandom, shuffled } from '../../stats/random.ts'
import { overClustered } from '../notes.ts'
import { observeAll } from '../prepare.ts'
import { type Examples, hashExamples, selectExamples } from '../select.ts'
import { type FitContext, parseSettings } from '../settings.ts'
import { labelSourceOf } from '../variant.ts'
import { type FederationPlan, parsePlan } from './plan.ts'
import { type SiteSummary, siteNamed } from './summary.ts'

export interface ExportSettings extends Omit<FitContext, 'borrowed' | 'customLoss'> {
  plan: FederationPlan
  site: string
}

/** The audited examples come first, and are never among those that calibrate. */
function draw(labelled: readonly Example[], plan: FederationPlan, site: string): Example[] {
  if (hashExamples(labelled) === plan.learnedFrom) {
    throw new InputError(
      "The plan's score was learned from these very examples, so they cannot calibrate it. Export " +
        'others, or plan with a calibration that was fitted elsewhere.',
    )
  }
  const needed = siteNamed(plan, site).size + (plan.audit?.size ?? 0)
  if (labelled.length >= needed)
    return shuffled(labelled, seededRandom(plan.seed, site)).slice(0, needed)
  throw new TooFewExamplesError(
    `Too few examples: the plan counts on ${needed} labelled examples from the site "${site}"` +
      `${plan.audit ? ', with those of the audit' : ''}, and there are ${labelled.length}. Label ` +
      'more, or plan again with a smaller size.',
    needed,
    labelled.length,
  )
}

function notesOn(drawn: readonly Example[], unscored: number): string[] {
  const clustered = overClustered(findClusters(drawn).map((cluster) => ({ cluster })))
  const notes: string[] = []
  if (clustered) {
    notes.push(
      `${clustered} of the ${drawn.length} examples share a prompt, a context or a conversation with ` +
        'another, but the guarantee counts them as independent. Keep one of each to be sure of it.',
    )
  }
  if (unscored > 0) {
    notes.push(
      `A scorer gave nothing for ${count(unscored, 'example')}. They count as failing at any ` +
        'threshold, which is safe and removes more.',
    )
  }
  return notes
}

/** Scores a site's examples where they are. The summary may leave the site, and the notes need not. */
export async function exportSite(
  catalog: Catalog,
  examples: Examples,
  { plan: given, site, ...context }: ExportSettings,
): Promise<{ summary: SiteSummary; notes: string[] }> {
  const plan = parsePlan(given)
  const { alpha, delta, maxFalse, labels, seed, audit, fingerprint } = plan
  const { rank } = siteNamed(plan, site)
  const request = parseSettings(catalog, { ...context, labels })
  const observer = restoreObserver(catalog, plan, request.resources)
  const selection = await selectExamples(examples, request.options, false)
  const withClaims = selection.labelled.filter(({ claims }) => claims?.length !== 0)
  const drawn = draw(withClaims, plan, site)
  const answers = (await observeAll(drawn, observer, request)).map(({ answer }) => answer)

  const names = plan.scorers.map(({ name }) => name)
  const [scoreClaims, { conformity }] = [loadScore(plan.score), atMostFalse(maxFalse)]
  const conformityOf = (answer: Observed): number => {
    if (!hasScorers(answer, names)) return Infinity
    const claims = settleLabels(answer.claims, labels === 'judge' ? 'judge' : 'label', 'false')
    return conformity({ claims, scores: rate(answer, scoreClaims(answer), seed).scores })
  }
  const calibrating = answers.map(conformityOf)
  const audited = calibrating.splice(0, audit?.size ?? 0)
  const summary: SiteSummary = {
    kind: 'site-summary',
    site,
    plan: plan.id,
    fingerprint,
    alpha,
    ...(delta !== undefined && { delta }),
    maxFalse,
    labelledBy: labels === 'judge' ? 'model' : labelSourceOf(answers),
    value: writeThreshold(orderStatistic(ascending(calibrating), rank)),
    ...(audit && {
      failures: audited.filter((each) => each > readThreshold(audit.threshold)).length,
    }),
  }
  const unscored = answers.filter((answer) => !hasScorers(answer, names)).length
  return { summary, notes: [...selection.notes, ...notesOn(drawn, unscored)] }
}
