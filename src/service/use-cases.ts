// What the admin API and the console both do. Each checks the caller's role before it comes here.
import * as z from 'zod'
import type { Calibration } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import type { Resources } from '../core/resources.ts'
import { ClaimgateError, ConflictError, InputError, parseInput } from '../errors.ts'
import { createGate } from '../library.ts'
import { unlabelled } from '../monitoring/capture.ts'
import {
  type ActivationOptions,
  activate,
  type CalibrationRecord,
  fittedVersions,
  type Reference,
  rollBack,
  saveCalibration,
} from '../store/calibrations.ts'
import {
  createJob,
  getJob,
  isLive,
  type Job,
  type JobKind,
  type JobRequest,
} from '../store/jobs.ts'
import { type Labelling, labelCapture, unlabelCapture } from '../store/monitoring/audits.ts'
import { addCapture, type Capture, findCapture } from '../store/monitoring/captures.ts'
import {
  deletePolicy,
  findPolicy,
  getPolicySummary,
  type PolicySummary,
  savePolicy,
} from '../store/policies.ts'
import { setId } from '../store/sets.ts'
import type { Store } from '../store/store.ts'
import type { CalibrationEvaluation, SetJobRequest } from './jobs/requests.ts'
import { choosePolicy, type Reach } from './reach.ts'

export interface ServiceOptions {
  store: Store
  resources: Resources
  /** Awaited after a policy has changed, so that this gateway serves what it acknowledges. */
  onChange(): Promise<void>
  onEnqueue?(): void
}

/** One request, by someone who is allowed to make it. */
export interface ServiceCall extends ServiceOptions {
  caller: Reach & { id: string; name: string }
  /** Aborted when the caller leaves. */
  signal: AbortSignal
  idempotencyKey?: string
}

const FIRST_LOOK_MS = 25
const LOOK_MS = 250

/** Ends once this gateway serves the change. */
async function publish<Result>(call: ServiceCall, change: Promise<Result>): Promise<Result> {
  const result = await change
  await call.onChange()
  return result
}

export function changePolicy(
  call: ServiceCall,
  name: string,
  patch: object,
): Promise<PolicySummary> {
  return publish(call, savePolicy(call.store, name, patch, call.caller.name))
}

export function removePolicy(call: ServiceCall, name: string): Promise<void> {
  return publish(call, deletePolicy(call.store, name, call.caller.name))
}

/** A calibration whose fingerprint or plug-in this gateway lacks is refused before it takes traffic. */
function guardActivation({ caller, resources }: ServiceCall): Required<ActivationOptions> {
  return { by: caller.name, check: (calibration) => void createGate({ calibration, ...resources }) }
}

export function activateCalibration(
  call: ServiceCall,
  policy: string,
  reference: Reference,
): Promise<CalibrationRecord> {
  return publish(call, activate(call.store, policy, reference, guardActivation(call)))
}

export function undoActivation(call: ServiceCall, policy: string): Promise<CalibrationRecord> {
  return publish(call, rollBack(call.store, policy, guardActivation(call)))
}

export async function uploadCalibration(
  call: ServiceCall,
  policy: string,
  calibration: Calibration,
  activate = false,
): Promise<CalibrationRecord> {
  const { by, check } = guardActivation(call)
  if (activate) check(calibration)
  return publish(call, saveCalibration(call.store, policy, calibration, { activate, by }))
}

/** How unsure the policy's score is of an answer. A score that fails must not lose the flag. */
async function findUncertainty(
  { store, resources, signal }: ServiceCall,
  policy: string,
  example: Example,
): Promise<number | undefined> {
  try {
    const calibration = (await findPolicy(store, policy))?.calibration
    if (!calibration?.annotations?.uncertainty) return undefined
    const gate = createGate({ calibration, ...resources })
    return (await gate.filter(example, { signal }).finally(gate.close)).uncertainty
  } catch (error) {
    if (error instanceof ClaimgateError) return undefined
    throw error
  }
}

/** Stores an answer for review. It never calibrates, monitors or steers. */
export async function flagAnswer(
  call: ServiceCall,
  { policy: named, example: answer, note }: { policy?: string; example: Example; note?: string },
): Promise<Capture> {
  const { store, resources, caller } = call
  const policy = choosePolicy(caller, named)
  const { capture } = (await getPolicySummary(store, policy)).settings
  if (!capture) {
    throw new ConflictError(
      'The policy stores no text. Turn capture on first: {"capture": {"rate": 0}} stores flagged answers alone.',
    )
  }
  const example = unlabelled(answer, resources)
  if (!example.claims?.length) throw new InputError('The answer has no claim to label.')
  const uncertainty = await findUncertainty(call, policy, example)
  return addCapture(store, {
    policy,
    kind: 'flagged',
    example,
    note,
    uncertainty,
    days: capture.days,
  })
}

export function getAudit({ store, caller }: ServiceCall, id: string): Promise<Capture> {
  return store.run((db) => findCapture(db, id, caller.policies))
}

export async function labelAudit(
  call: ServiceCall,
  id: string,
  labelling: Omit<Labelling, 'by' | 'key'>,
): Promise<Capture> {
  await getAudit(call, id)
  const { name: by, id: key } = call.caller
  return publish(call, labelCapture(call.store, id, { ...labelling, by, key }))
}

export async function unlabelAudit(
  call: ServiceCall,
  id: string,
  options: { overrule?: boolean; holder?: string },
): Promise<Capture> {
  await getAudit(call, id)
  const { name: by, id: key } = call.caller
  return publish(call, unlabelCapture(call.store, id, { ...options, by, key }))
}

/** Says who asks for a job, and under which idempotency key. */
export function identifyRequest(call: ServiceCall): Omit<JobRequest, 'kind' | 'input'> {
  const schema = z.string().max(255).optional()
  const idempotencyKey = parseInput(schema, call.idempotencyKey, 'Idempotency-Key')
  return { owner: call.caller.id, by: call.caller.name, idempotencyKey }
}

async function submit(call: ServiceCall, kind: JobKind, input: object): Promise<Job> {
  const job = await createJob(call.store, { ...identifyRequest(call), kind, input })
  call.onEnqueue?.()
  return job
}

export async function submitSetJob(
  call: ServiceCall,
  { kind, ...input }: SetJobRequest,
): Promise<Job> {
  await call.store.run((db) => setId(db, input.set))
  return submit(call, kind, input)
}

/** Refuses at once a calibration that was not fitted on a stored set. */
export async function submitEvaluation(
  call: ServiceCall,
  record: CalibrationRecord,
  options: Omit<CalibrationEvaluation, 'policy' | 'calibration'>,
): Promise<Job> {
  await fittedVersions(call.store, record)
  return submit(call, 'evaluate', { policy: record.policy, calibration: record.id, ...options })
}

/** The job once it has ended, or as it stands when the time is up or the caller has left. */
export async function waitForJob(call: ServiceCall, first: Job, seconds = 0): Promise<Job> {
  const deadline = Date.now() + seconds * 1000
  let job = first
  let pause = FIRST_LOOK_MS
  while (isLive(job) && Date.now() < deadline && !call.signal.aborted) {
    await new Promise((resolve) => setTimeout(resolve, pause))
    pause = Math.min(2 * pause, LOOK_MS)
    job = await getJob(call.store, job.id)
  }
  // Whoever hears that a fit is done may rely at once on what it activated.
  if (job.kind === 'fit' && job.status === 'completed') await call.onChange()
  return job
}
