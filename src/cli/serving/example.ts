import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { overlaps } from '../../claims/claim.ts'
import type { Example } from '../../core/example.ts'
import type { Gate } from '../../core/gate.ts'
import type { Verdict } from '../../core/verdict.ts'
import type { Evaluation } from '../../fitting/evaluation/evaluate.ts'
import { readAllExamples } from '../../formats/examples.ts'
import type { Gateway } from '../../gateway.ts'
import { prepare } from '../../http/policies/served.ts'
import { createGate, evaluate, type FitSettings, fit } from '../../library.ts'
import { EXAMPLE_POLICY } from '../../service/reach.ts'
import { saveCalibration } from '../../store/calibrations.ts'
import { readSet } from '../../store/examples.ts'
import { importExamples } from '../../store/import.ts'
import { findPolicy } from '../../store/policies.ts'
import type { Store } from '../../store/store.ts'

/** A held-out answer, filtered, beside the truth. */
export interface Trial {
  example: Example
  verdict: Verdict
  claims: { text: string; kept: boolean; isTrue: boolean }[]
}

interface Place {
  url: string
  policy: string
  ownKeys: boolean
}

const WIDTH = 88
const LABEL_WIDTH = 11

/** Short enough to read and to edit, and with no quote that a shell would trip on. */
export const TRY_THIS = {
  context: 'The kettle holds 1.7 litres of water. It costs 45 euros.',
  response: 'The kettle holds 1.7 litres of water. It won a design award in 2019.',
}

function field(label: string, text = ''): string {
  const line = new RegExp(`\\S.{0,${WIDTH - LABEL_WIDTH - 1}}(?=\\s|$)`, 'g')
  const lines = text.match(line) ?? []
  return label.padEnd(LABEL_WIDTH) + lines.join(`\n${' '.repeat(LABEL_WIDTH)}`)
}

/** The first that shows what the filter is for. The figures under it cover the whole set. */
function clearest(trials: Trial[]): Trial {
  const catches = trials.filter(
    ({ claims, verdict }) =>
      verdict.kept > 1 && claims.some(({ isTrue, kept }) => !isTrue && !kept),
  )
  const exact = catches.find(({ claims }) => claims.every(({ isTrue, kept }) => isTrue === kept))
  return exact ?? catches[0] ?? trials[0]
}

function measured({ splits, unfiltered, coverage, retention }: Evaluation): string {
  const percent = (share: number): string => `${Math.round(100 * share)}%`
  return `Over ${splits} random splits of the set, ${percent(unfiltered)} of held-out answers had no false claim before filtering, and ${percent(coverage)} after. On average an answer kept ${percent(retention)} of its claims.`
}

function curl({ url, policy, ownKeys }: Place): string {
  const key = ownKeys ? ' -H "authorization: Bearer $CLAIMGATE_ADMIN_TOKEN"' : ''
  return [
    `  curl ${url}/v1/filter -H 'x-claimgate-policy: ${policy}'${key} -d '{`,
    `    "context": "${TRY_THIS.context}",`,
    `    "response": "${TRY_THIS.response}"}'`,
  ].join('\n')
}

export function describeExample(trials: Trial[], evaluation: Evaluation, place: Place): string {
  const { example, verdict, claims } = clearest(trials)
  const removed = claims
    .filter(({ kept }) => !kept)
    .map(({ text, isTrue }) => `${text} (${isTrue ? 'true, but doubted' : 'false'})`)
  return [
    '',
    'An answer from the bundled set, which is synthetic: every name and fact is invented.',
    '',
    field('Source', example.context),
    field('Question', example.prompt),
    '',
    field('Before', example.response),
    field('Removed', removed.join('\n')),
    field('After', verdict.text),
    '',
    field('Guarantee', verdict.guarantee?.statement),
    field('Measured', measured(evaluation)),
    '',
    'Try it from another terminal:',
    '',
    curl(place),
    '',
    `That guarantee is for answers like these. To get one for your own, open ${place.url}`,
    'and sign in with the admin token, which the first start printed above this example.',
    '',
  ].join('\n')
}

/** The name of both the set and the policy. */
const NAME = EXAMPLE_POLICY
const HELD_OUT = 40
/** People try it on text of their own, of which a score learned from this set would know nothing. */
const OPTIONS: FitSettings = { alpha: 0.1, scorers: ['grounding'], combine: 'mean' }
/** The guarantee is an average, from which one split of so small a set can stray by ten points. */
const SPLITS = 30

function bundledPath(): string {
  const manifest = createRequire(import.meta.url).resolve('claimgate/package.json')
  return join(dirname(manifest), 'examples', 'synthetic.jsonl')
}

async function calibrate(store: Store, examples: Example[]): Promise<Gate> {
  console.error(`Calibrating on ${examples.length} synthetic answers. This happens once.`)
  await importExamples(store, NAME, examples, { update: true, by: 'serve --example' })
  const { examples: stored, versions } = await readSet(store, NAME)
  const calibration = await fit(stored, OPTIONS)
  await saveCalibration(store, NAME, calibration, { set: NAME, versions, activate: true })
  return createGate({ calibration })
}

function trialOf(example: Example, verdict: Verdict): Trial {
  const errors = (example.claims ?? []).flatMap(({ label, span }) => (!label && span ? [span] : []))
  const claims = verdict.claims.map(({ text, kept, span }) => ({
    text,
    kept,
    isTrue: !errors.some((error) => span && overlaps(error, span)),
  }))
  return { example, verdict, claims }
}

/** Makes sure that the policy `example` is served, and describes it at work on unseen answers. */
export async function showExample(store: Store, gateway: Gateway, url: string): Promise<string> {
  const examples = await readAllExamples(bundledPath())
  const policy = await findPolicy(store, NAME)
  const gate =
    (policy && prepare(policy, gateway.resources).gate) ??
    (await calibrate(store, examples.slice(0, -HELD_OUT)))
  const trials = examples.slice(-HELD_OUT).map(async (example) => {
    const { prompt, context, response } = example
    return trialOf(example, await gate.filter({ prompt, context, response }))
  })
  const evaluation = await evaluate(examples, { ...OPTIONS, splits: SPLITS })
  const place = { url, policy: NAME, ownKeys: gateway.settings.ownKeys }
  return describeExample(await Promise.all(trials), evaluation, place)
}
