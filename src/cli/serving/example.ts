import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { overlaps } from '../../claims/claim.ts'
import type { Example } from '../../core/example.ts'
import type { Gate } from '../../core/gate.ts'
import type { Verdict } from '../../core/verdict.ts'
import { readAllExamples } from '../../formats/examples.ts'
import type { Gateway } from '../../gateway.ts'
import { prepare } from '../../http/policies/served.ts'
import type { FitSettings } from '../../library.ts'
import { createGate, evaluate, fit } from '../../library.ts'
import { saveCalibration } from '../../store/calibrations.ts'
import { readSet } from '../../store/examples.ts'
import { importExamples } from '../../store/import.ts'
import { findPolicy } from '../../store/policies.ts'
import type { Store } from '../../store/store.ts'
import { describeExample, type Trial } from './example-report.ts'

/** The name of both the set and the policy. */
const NAME = 'example'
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
