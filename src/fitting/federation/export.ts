import { hasScorers, type Observed, settleLabels } from '../../core/answer.ts'
import type { Catalog } from '../../core/catalog.ts'
import { findClusters } from '../../core/clusters.ts'
import { restoreObserver } from '../../core/decider.ts'
import type { Example } from '../../core/example.ts'
import { count } from '../../core/guarantee.ts'
import { atMostFalse } from '../../core/loss.ts'
import { loadRating } from '../../core/score/model.ts'
import { readThreshold, writeThreshold } from '../../core/threshold.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { ascending, orderStatistic } from '../../stats/conformal.ts'
import { seededRandom, shuffled } from '../../stats/random.ts'
import { hasUnlabelledPlain } from '../assumptions.ts'
import { findKinship, measureDependence, thinOut } from '../independence.ts'
import { doubtRewrites } from '../labels.ts'
import { overClustered } from '../notes.ts'
import { observeAll } from '../prepare.ts'
import { type Examples, hashExamples, selectExamples } from '../select.ts'
import { type FitContext, type FitRequest, parseSettings } from '../settings.ts'
import { labelSourceOf } from '../variant.ts'
import { halveExamples, type LearningSummary, summariseForLearning } from './learning.ts'
import { type FederationPlan, parsePlan } from './plan.ts'
import { type SiteSummary, siteNamed } from './summary.ts'

export interface ExportSettings extends Omit<FitContext, 'borrowed' | 'customLoss'> {
  plan: FederationPlan
  site: string
}

/** The dependence that a plan's confidence tolerates. Its ranks are fixed, so it can allow for none. */
const MOST_DEPENDENCE = 1.05

/** The examples that a site may draw on, in random order. */
function listCandidates(
  labelled: readonly Example[],
  plan: FederationPlan,
  site: string,
): Example[] {
  if (hashExamples(labelled) === plan.learnedFrom) {
    throw new InputError(
      "The plan's score was learned from these very examples, so they cannot calibrate it. Export " +
        'others, or plan with a calibration that was fitted elsewhere.',
    )
  }
  const random = seededRandom(plan.seed, site)
  const withClaims = labelled.filter(({ claims }) => claims?.length !== 0)
  if (plan.delta === undefined) return shuffled(withClaims, random)
  const kinship = findKinship(withClaims, ({ id: _id, ...example }) => JSON.stringify(example))
  const thinned = thinOut(withClaims, kinship, random)
  if (measureDependence(thinned, kinship) <= MOST_DEPENDENCE) return shuffled(thinned, random)
  throw new InputError(
    (option) =>
      `The plan's confidence needs independent examples, and those of the site "${site}" share ` +
      `questions, sources, conversations or users. Keep one of each, or plan without ${option('delta')}.`,
  )
}

/**
 * The audited examples come first, and are never among those that calibrate. An answer with no claim
 * cannot fail, so another is drawn in its place.
 */
async function draw(
  candidates: readonly Example[],
  { plan, site }: Pick<ExportSettings, 'plan' | 'site'>,
  request: FitRequest,
): Promise<Observed[]> {
  const observer = restoreObserver(request.catalog, plan, request.resources)
  const needed = siteNamed(plan, site).size + (plan.audit?.size ?? 0)
  const answers: Observed[] = []
  for (let taken = 0; answers.length < needed; ) {
    const found = answers.length + candidates.length - taken
    if (found < needed) {
      const kind = plan.delta === undefined ? '' : 'are independent and '
      throw new TooFewExamplesError(
        `Too few examples: the plan counts on ${needed} labelled examples from the site "${site}"` +
          `${plan.audit ? ', with those of the audit' : ''}, and there are ${found} that ${kind}` +
          'have a claim to check. Label more, or plan again with a smaller size.',
        needed,
        found,
      )
    }
    const next = candidates.slice(taken, taken + needed - answers.length)
    taken += next.length
    for (const { answer } of await observeAll(next, observer, request)) {
      if (answer.claims.length > 0) answers.push(answer)
    }
  }
  return answers
}

function notesOn(drawn: readonly Observed[], unscored: number): string[] {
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

/** A site's part in the round that learns the score. */
export async function summariseSite(
  catalog: Catalog,
  examples: Examples,
  { plan: given, site, ...context }: ExportSettings,
): Promise<LearningSummary> {
  const plan = parsePlan(given)
  siteNamed(plan, site)
  const request = parseSettings(catalog, { ...context, labels: plan.labels })
  const { labelled } = await selectExamples(examples, request.options, false)
  const [learning] = halveExamples(labelled, plan.seed)
  const observer = restoreObserver(catalog, plan, request.resources)
  const slot = plan.labels === 'judge' ? 'judge' : 'label'
  const answers = (await observeAll(learning, observer, request)).map(({ answer }) => ({
    ...answer,
    claims: settleLabels(answer.claims, slot, 'false'),
  }))
  return summariseForLearning(answers, plan, site)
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
  const selection = await selectExamples(examples, request.options, false)
  if (plan.learning === 'due') {
    throw new InputError(
      'This plan learns its score first. Use summariseSite and learnFromSites, and export under the plan that they give.',
    )
  }
  const own = plan.learning ? halveExamples(selection.labelled, seed)[1] : selection.labelled
  const candidates = listCandidates(own, plan, site)
  const answers = await draw(candidates, { plan, site }, request)

  const names = plan.scorers.map(({ name }) => name)
  const [rate, { conformity }] = [
    loadRating(plan.score, seed, catalog.combiners),
    atMostFalse(maxFalse),
  ]
  const slot = labels === 'judge' ? 'judge' : 'label'
  const conformityOf = (answer: Observed): number => {
    if (!hasScorers(answer, names)) return Infinity
    const found = plan.score.bySentence ? answer.claims : doubtRewrites(answer.claims)
    const claims = settleLabels(found, slot, 'false')
    return conformity({ claims, scores: rate(answer).scores })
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
    ...(selection.leftOut ? { leftOut: true } : {}),
    ...(answers.some((answer) => hasUnlabelledPlain(answer, slot)) && { trustsPlain: true }),
    value: writeThreshold(orderStatistic(ascending(calibrating), rank)),
    ...(audit && {
      failures: audited.filter((each) => each > readThreshold(audit.threshold)).length,
    }),
  }
  const unscored = answers.filter((answer) => !hasScorers(answer, names)).length
  return { summary, notes: [...selection.notes, ...notesOn(answers, unscored)] }
}
