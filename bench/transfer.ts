// Failure rates with no labels, a score learned across sites, and what goes with errors, on RAGTruth.
import { overlaps } from '../src/claims/claim.ts'
import { halveExamples } from '../src/fitting/federation/learning.ts'
import { describeScores, estimateTrafficRisk } from '../src/fitting/traffic-risk.ts'
import {
  createGate,
  evaluate,
  fit,
  learnFromSites,
  parseCalibration,
  planFederation,
  summariseSite,
} from '../src/index.ts'
import { hashText } from '../src/stats/random.ts'
import { mean } from '../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const SEEDS = [1, 2, 3, 4, 5]
const isGpt = ({ model }): boolean => model.startsWith('gpt')
const all = (): boolean => true

/** Which examples are fitted on, and which are traffic. */
const SHIFTS = {
  'No change': [all, all],
  'All tasks, then questions alone': [all, ({ group }) => group === 'qa'],
  'All tasks, then data-to-text alone': [all, ({ group }) => group === 'data2txt'],
  'All generators, then GPT alone': [all, isGpt],
  'GPT, then Llama and Mistral': [isGpt, (example) => !isGpt(example)],
}

async function estimateOnce(examples, seed: number, [isSource, isTraffic]) {
  const isFitted = ({ context }): boolean => hashText(context, seed) % 2 === 0
  const calibration = await fit(
    examples.filter((each) => isFitted(each) && isSource(each)),
    { seed, combine: 'mean' },
  )
  const gate = createGate({ calibration })
  const [rows, failures] = [[], []]
  for (const { prompt, context, response, claims } of examples.filter(
    (each) => !isFitted(each) && isTraffic(each),
  )) {
    const verdict = await gate.filter({ prompt, context, response })
    const wrong = claims.filter(({ label }) => !label)
    rows.push(
      describeScores(
        verdict.claims.map(({ score }) => score),
        Number(verdict.threshold === '-inf' ? -Infinity : verdict.threshold),
      ),
    )
    failures.push(
      Number(
        verdict.claims.some(
          ({ kept, span }) => kept && wrong.some((each) => overlaps(each.span, span)),
        ),
      ),
    )
  }
  return { truth: mean(failures), ...estimateTrafficRisk(calibration.profile.outcomes, rows) }
}

async function withoutLabels(examples): Promise<void> {
  const rows = []
  for (const [Change, shift] of Object.entries(SHIFTS)) {
    const runs = []
    for (const seed of SEEDS) runs.push(await estimateOnce(examples, seed, shift))
    const given = runs.filter(({ interval }) => interval)
    const covered = given.filter(
      ({ truth, interval }) => interval[0] <= truth && truth <= interval[1],
    )
    rows.push({
      Change,
      Truth: mean(runs.map(({ truth }) => truth)),
      Estimate: given.length > 0 ? mean(given.map(({ failureRate }) => failureRate)) : '',
      'In its interval': `${covered.length} of ${given.length}`,
      Declined: runs.length - given.length,
    })
  }
  printTable('The failure rate with no labels. Taking the guarantee at its word gives 0.1', rows)
}

/** Three sites share out the sources. Each score is judged on the halves that none learned from. */
async function acrossSites(examples): Promise<void> {
  const elsewhere = await fit(publicSet('lfqa'), { combine: 'logistic' })
  const names = ['0', '1', '2']
  const data = names.map((name) =>
    examples.filter(({ context }) => `${hashText(context, 9) % 3}` === name),
  )
  const first = planFederation({
    sites: { 0: 100, 1: 100, 2: 100 },
    calibration: elsewhere,
    learn: true,
  })
  const summaries = []
  for (const site of names) summaries.push(await summariseSite(data[site], { plan: first, site }))
  const { plan, signals } = learnFromSites(first, summaries)
  const halves = data.map((own) => halveExamples(own, first.seed))
  const scores = {
    'Learned elsewhere, on lfqa': elsewhere,
    'Learned from the summaries': parseCalibration({ ...elsewhere, score: plan.score }),
    'Learned from the pooled halves': await fit(
      halves.flatMap(([half]) => half),
      { combine: 'logistic' },
    ),
  }
  const rows = []
  for (const [Score, scoreFrom] of Object.entries(scores)) {
    const { coverage, retention } = await evaluate(
      halves.flatMap(([, half]) => half),
      { scoreFrom, splits: 50 },
    )
    rows.push({ Score, Coverage: coverage, Retention: retention })
  }
  printTable('A score for three sites', rows)
  console.log(
    `Signals that matter: ${signals
      .filter(({ matters }) => matters)
      .map(({ signal }) => signal)
      .join(', ')}`,
  )
}

if (hasPublicSets) {
  const examples = publicSet('ragtruth')
  await withoutLabels(examples)
  await acrossSites(examples.map(({ group: _group, ...rest }) => rest))
  const { drivers } = await evaluate(examples, { drivers: true, splits: 1, combine: 'mean' })
  const clear = drivers.effects.filter(
    ({ measure, interval: [low, high] }) => measure === 'anyFalse' && (low > 0 || high < 0),
  )
  printTable(
    'What goes with a false claim',
    clear.map(({ feature, effect, interval }) => ({
      feature,
      effect,
      low: interval[0],
      high: interval[1],
    })),
  )
}
