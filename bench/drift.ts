// Calibrates on RAGTruth's GPT answers, and replays those of Llama and Mistral.
import { catalog } from '../src/catalog.ts'
import type { Example } from '../src/core/example.ts'
import { fit } from '../src/library.ts'
import { decideHistory } from '../src/monitoring/replay.ts'
import { ADAPT_METHODS, adaptSchema } from '../src/monitoring/settings.ts'
import { type Auditing, runTrack, type Track } from '../src/monitoring/track.ts'
import { ascending } from '../src/stats/conformal.ts'
import { hashText, type Random, seededRandom, shuffled } from '../src/stats/random.ts'
import { mean, quantile } from '../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const FITS = 5
const ORDERS = 5
const CALM_FITS = 200
/** The leeway of the test for a shift was chosen on the seeds below this. */
const FIRST_CALM_SEED = 1000
const OPTIONS = { alpha: 0.1, scorers: 'grounding', splitter: 'sentences' }

const AUDITING: Record<string, Omit<Auditing, 'seed'>> = {
  'every answer, at once': { auditRate: 1, delay: 0 },
  'every answer, 50 late': { auditRate: 1, delay: 50 },
  'one in four, at once': { auditRate: 0.25, delay: 0 },
}

const isGpt = ({ model = '' }: Example): boolean => model.startsWith('gpt')

function alarmRow(tracks: Track[], kind: string): Record<string, string | number> {
  const raised = tracks.flatMap(({ alarms }) => alarms.filter((alarm) => alarm.kind === kind))
  const audits = ascending(raised.map((alarm) => alarm.audits))
  return {
    alarm: kind,
    raised: `${raised.length} of ${tracks.length}`,
    'median audits': quantile(audits, 0.5) ?? '',
    'most audits': audits.at(-1) ?? '',
    'within 100': audits.filter((each) => each <= 100).length,
  }
}

function trackRow(audits: string, tracks: Track[]): Record<string, string | number> {
  const rates = ascending(tracks.map(({ failureRate }) => failureRate))
  return {
    audits,
    threshold: tracks[0].method,
    failed: mean(rates),
    range: `${rates[0].toFixed(3)} to ${rates[rates.length - 1].toFixed(3)}`,
    retention: mean(tracks.map(({ retention }) => retention)),
    empty: mean(tracks.map(({ emptyRate }) => emptyRate)),
  }
}

async function drift(examples: Example[]): Promise<void> {
  const [before, after] = [examples.filter(isGpt), examples.filter((each) => !isGpt(each))]
  const runs = []
  for (let seed = 0; seed < FITS; seed++) {
    const calibration = await fit(before, { ...OPTIONS, seed })
    const { decisions } = await decideHistory(catalog, calibration, after)
    for (let order = 0; order < ORDERS; order++) {
      const history = shuffled(decisions, seededRandom(seed, `order ${order}`))
      runs.push({ calibration, history, seed: seed * ORDERS + order })
    }
  }
  const rows = []
  let fixed: Track[] = []
  for (const [name, auditing] of Object.entries(AUDITING)) {
    for (const method of fixed.length === 0 ? [undefined, ...ADAPT_METHODS] : ADAPT_METHODS) {
      const adapt = method && adaptSchema.parse({ method })
      // The two slower methods get one order for each fit.
      const chosen = runs.filter(({ seed }) => !method || method === 'aci' || seed % ORDERS === 0)
      const tracks = chosen.map(({ calibration, history, seed }) =>
        runTrack(calibration, history, { ...auditing, seed }, adapt),
      )
      if (!method) fixed = tracks
      rows.push({ ...trackRow(name, tracks), runs: tracks.length })
    }
  }
  printTable(`Calibrated on ${before.length} GPT answers, then ${after.length} others`, rows)
  const kinds = ['failures', 'scores', 'model']
  printTable(
    'Alarms under the fixed threshold',
    kinds.map((kind) => alarmRow(fixed, kind)),
  )
}

function splitBySource(examples: Example[], share: number, random: Random): Example[][] {
  const sources = shuffled([...new Set(examples.map(({ context }) => context))], random)
  const chosen = new Set(sources.slice(0, share * sources.length))
  return [true, false].map((side) => examples.filter(({ context }) => chosen.has(context) === side))
}

/** Learns a score once, on a third of the sources, and gives the other answers with their scores. */
async function scoredOnce(examples: Example[]): Promise<Example[]> {
  const [training, rest] = splitBySource(examples, 1 / 3, seededRandom(0, 'score'))
  const { decisions } = await decideHistory(catalog, await fit(training, OPTIONS), rest)
  return decisions.map(({ answer: { id, model, context, claims, scores } }) => ({
    ...{ id, model, context: `${hashText(context, 0)}` },
    claims: claims.map(({ text, label }, at) => ({ text, label, scores: { learned: scores[at] } })),
  }))
}

/** Halves the answers by source, so that nothing drifts and no replayed source was fitted on. */
async function calm(examples: Example[]): Promise<void> {
  const scored = await scoredOnce(examples)
  const [fixed, adapted]: Track[][] = [[], []]
  for (let seed = FIRST_CALM_SEED; seed < FIRST_CALM_SEED + CALM_FITS; seed++) {
    const random = seededRandom(seed, 'calm')
    const [own, rest] = splitBySource(scored, 0.5, random)
    const calibration = await fit(own, { alpha: OPTIONS.alpha, seed, combine: 'mean' })
    const { decisions } = await decideHistory(catalog, calibration, shuffled(rest, random))
    const auditing = { auditRate: 1, delay: 0, seed }
    fixed.push(runTrack(calibration, decisions, auditing))
    if (seed % 4 > 0) continue
    adapted.push(runTrack(calibration, decisions, auditing, adaptSchema.parse({})))
  }
  const rows = [fixed, adapted].map((tracks) => ({
    ...trackRow(`${Math.round(mean(tracks.map(({ audits }) => audits)))} a run`, tracks),
    'runs with an alarm': `${tracks.filter(({ alarms }) => alarms.length > 0).length} of ${tracks.length}`,
    'for failures': tracks.filter(({ alarms }) => alarms.some(({ kind }) => kind === 'failures'))
      .length,
  }))
  printTable('No drift: all six generators on both sides', rows)
}

if (hasPublicSets) {
  const examples = publicSet('ragtruth')
  await drift(examples)
  await calm(examples)
}
