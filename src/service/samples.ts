// The short way from captured answers to a guarantee: draw a sample, score it, ask for labels, fit.
import type { StarterName } from '../core/calibration.ts'
import { type Example, isModelLabelled } from '../core/example.ts'
import type { Gate } from '../core/gate.ts'
import { ConflictError, InputError, ScorerError } from '../errors.ts'
import { type Aim, type Outlook, planQuestions } from '../fitting/short-labelling.ts'
import { createGate, fit, parseCalibration } from '../library.ts'
import { type CalibrationRecord, getCalibration } from '../store/calibrations.ts'
import { exampleIdOf, findLabelSource } from '../store/monitoring/audits.ts'
import type { Capture } from '../store/monitoring/captures.ts'
import {
  drawSample,
  readSample,
  type Sample,
  saveSampleClaims,
} from '../store/monitoring/samples.ts'
import type { SampleClaim } from '../store/schema/monitoring.ts'
import { type ServiceCall, uploadCalibration } from './use-cases.ts'

/** Starts a new sample. The starter is stored as a version, so that an upgrade cannot change its score. */
export async function startSample(
  call: ServiceCall,
  policy: string,
  { starter, size, number }: { starter: StarterName; size: number; number: number },
): Promise<void> {
  const calibration = parseCalibration(starter)
  const gate = createGate({ calibration, ...call.resources })
  await gate.ready().finally(gate.close)
  await uploadCalibration(call, policy, calibration)
  await drawSample(call.store, policy, { number, size, score: calibration.id })
}

export async function requireSample({ store }: ServiceCall, policy: string): Promise<Sample> {
  const sample = await readSample(store, policy)
  if (sample) return sample
  throw new ConflictError('No answers have been drawn for labelling. Start labelling first.')
}

/** The answer alone. One that came as a list of claims reads as those claims. */
export function answerIn({ example: { claims = [], ...answer } }: Capture): Example {
  return { ...answer, response: answer.response || claims.map(({ text }) => text).join('\n\n') }
}

async function scoreCapture(
  { store, signal }: ServiceCall,
  capture: Capture,
  gate: Gate,
): Promise<SampleClaim[]> {
  const verdict = await gate.filter(answerIn(capture), { signal })
  if (verdict.status === 'withheld' && verdict.threshold === undefined) {
    throw new ScorerError(`An answer could not be scored. ${verdict.reason}`)
  }
  const { example } = capture
  // A sample's guarantee says that people gave its labels, so a model's are asked for again.
  const isByModel =
    capture.labels !== null &&
    isModelLabelled({ labelledBy: await findLabelSource(store, capture) })
  const labels = isByModel ? null : capture.labels
  return verdict.claims.map(({ text, span, score }) => {
    // Labels from a full review of the same claim are not asked for again.
    const same = example.claims?.findIndex(
      (claim) => `${claim.span}` === `${span}` && claim.text === text,
    )
    return { text, span, score, label: labels?.[same ?? -1] }
  })
}

/** A model takes minutes over a sample, so a request scores for this long and leaves the rest. */
const SCORING_MS = 5000

/** Scores what it has time for, and gives the number of answers that are still unscored. */
export async function scoreSample(
  call: ServiceCall,
  policy: string,
  sample: Sample,
): Promise<number> {
  const unscored = sample.captures.filter(({ sampleClaims }) => sampleClaims === null)
  if (unscored.length === 0) return 0
  const calibration = await getCalibration(call.store, policy, sample.score)
  // Without the thresholds for an outage, a scorer that fails stops the work and changes no score.
  const gate = createGate({ calibration: { ...calibration, outages: [] }, ...call.resources })
  try {
    await gate.ready()
    const deadline = Date.now() + SCORING_MS
    for (const [done, capture] of unscored.entries()) {
      if (Date.now() > deadline) return unscored.length - done
      capture.sampleClaims = await scoreCapture(call, capture, gate)
      await saveSampleClaims(call.store, capture.id, capture.sampleClaims)
    }
    return 0
  } finally {
    await gate.close()
  }
}

export function planSample({ captures }: Sample, aim: Aim): Outlook {
  return planQuestions(
    captures.map(({ sampleClaims }) => sampleClaims ?? []),
    aim,
  )
}

/** A sampled answer with the labels that it has so far, marked as labelled the short way. */
export function sampledExample(capture: Capture): Example {
  const claims = (capture.sampleClaims ?? []).map(({ text, span, label }) => ({
    text,
    span,
    label,
  }))
  const labelledFor = capture.sampleScore ?? undefined
  return { id: exampleIdOf(capture), ...answerIn(capture), labelledFor, claims }
}

/** Stores the calibration as the policy's next version. Sixty answers fit in a moment, so it needs no job. */
export async function fitSample(
  call: ServiceCall,
  policy: string,
  aim: Aim,
): Promise<CalibrationRecord> {
  const { store, resources, signal } = call
  const sample = await requireSample(call, policy)
  const isScored = sample.captures.every(({ sampleClaims }) => sampleClaims !== null)
  if (!isScored || planSample(sample, aim).questions.length > 0) {
    throw new InputError('Some labels could still move the threshold. Finish labelling first.')
  }
  const scoreFrom = await getCalibration(store, policy, sample.score)
  const examples = sample.captures.map(sampledExample)
  const calibration = await fit(examples, { ...aim, scoreFrom, ...resources, signal })
  return uploadCalibration(call, policy, calibration)
}
