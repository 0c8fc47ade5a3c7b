import { and, asc, eq, gt, inArray, lte, sql } from 'drizzle-orm'
import type { Calibration } from '../../core/calibration.ts'
import { type Example, isModelLabelled } from '../../core/example.ts'
import { ConflictError, InputError, NotFoundError } from '../../errors.ts'
import { auditOf, promisedLoss } from '../../monitoring/audit.ts'
import { type AuditWatch, auditCounter, judgeAudits, NO_AUDITS } from '../../monitoring/watch.ts'
import { eraseExamples, getExample } from '../examples.ts'
import { importWithin } from '../import.ts'
import { AUDIT_SET_SUFFIX } from '../names.ts'
import { lockPolicy } from '../policies.ts'
import { NOW } from '../schema/columns.ts'
import { audits, captures } from '../schema/monitoring.ts'
import { policies, policyVersions } from '../schema/policies.ts'
import type { Database, Store } from '../store.ts'
import { closeAlarm, raiseAlarms } from './alarms.ts'
import { type Capture, findCapture, holdOnly, listPutOff } from './captures.ts'
import { auditsOf, readCalibration, readWatch, type Watch, writeWatch } from './watches.ts'

const AUDITS_A_READ = 2000

/** Counts every audit again, as if a label that has changed had been right from the start. */
async function recount(tx: Database, watch: Watch, calibration: Calibration): Promise<AuditWatch> {
  const count = auditCounter(calibration)
  let [audited, after] = [NO_AUDITS, 0]
  for (;;) {
    const rows = await tx
      .select({ audit: audits.audit, position: audits.position })
      .from(audits)
      .where(and(auditsOf(watch), gt(audits.position, after)))
      .orderBy(asc(audits.position))
      .limit(AUDITS_A_READ)
    for (const { audit, position } of rows) {
      audited = count(audited, audit)
      if (position <= watch.testedAfter) audited.test = NO_AUDITS.test
      after = position
    }
    if (rows.length < AUDITS_A_READ) return audited
  }
}

/**
 * Enters a random capture's labels, in place of any that it had; without `labelled`, takes them
 * out. The caller holds the policy's lock.
 */
async function enterAudit(
  tx: Database,
  { id, policy, calibration: calibrationId, served, capturedAt }: Capture,
  labelled?: Example,
): Promise<void> {
  if (!served || served.isExcluded || !calibrationId) return
  const calibration = await readCalibration(tx, calibrationId)
  const watch = await readWatch(tx, policy, calibration)
  const [earlier] = await tx.delete(audits).where(eq(audits.capture, id)).returning()
  if (labelled) {
    const answer = { claims: labelled.claims ?? [], response: labelled.response ?? '' }
    const audit = auditOf(served, answer, promisedLoss(calibration), isModelLabelled(labelled))
    const place = { capture: id, position: earlier?.position, policy, calibration: calibrationId }
    await tx.insert(audits).values({ ...place, audit, loss: audit.loss, servedAt: capturedAt })
    watch.audited = auditCounter(calibration)(watch.audited, audit)
  }
  if (earlier) watch.audited = await recount(tx, watch, calibration)
  await writeWatch(tx, watch)
  const findings = judgeAudits(watch.audited)
  if (findings.failures) await raiseAlarms(tx, watch, findings)
  else await closeAlarm(tx, { ...watch, kind: 'failures' }, 'a corrected label')
}

/** Makes every gateway read the policy again, and with it the state that steers it. */
async function announceSteering(tx: Database, policy: string): Promise<void> {
  const revision = sql`${policies.revision} + 1`
  await tx.update(policies).set({ revision }).where(eq(policies.name, policy))
}

export interface Labelling {
  /** One for each claim. */
  labels: boolean[]
  by: string
  /** The id of the labeller's key. Two keys may have one name. */
  key?: string
  /** "model" or "model:NAME" if a model gave them. */
  labelledBy?: string
  /** Lets these replace labels that someone else gave. */
  overrule?: boolean
}

const LONGEST_NAME = 200

/** The set that holds a policy's labelled random answers, for as long as they are kept. */
export function auditSetOf(policy: string): string {
  return [...policy].slice(0, LONGEST_NAME - AUDIT_SET_SUFFIX.length).join('') + AUDIT_SET_SUFFIX
}

export async function isAuditSet(store: Store, set: string): Promise<boolean> {
  const all = await store.run((db) => db.select({ name: policies.name }).from(policies))
  return all.some(({ name }) => auditSetOf(name) === set)
}

/** If the set is a policy's audits, the answers that were put off. A fit without them would be too kind. */
export async function readPutOff(store: Store, set: string): Promise<Example[]> {
  const all = await store.run((db) => db.select({ name: policies.name }).from(policies))
  const policy = all.find(({ name }) => auditSetOf(name) === set)
  const waiting = policy ? await listPutOff(store, policy.name) : []
  return waiting.map(putOffExample)
}

export function putOffExample(capture: Capture): Example {
  return { ...capture.example, id: exampleIdOf(capture), putOff: true }
}

/** The `labelledBy` that came with an answer's labels, such as "model". The capture has only the sender's name. */
export async function findLabelSource(store: Store, capture: Capture): Promise<string | undefined> {
  try {
    const { example } = await getExample(store, auditSetOf(capture.policy), exampleIdOf(capture))
    return example.labelledBy
  } catch (error) {
    if (error instanceof NotFoundError) return undefined
    throw error
  }
}

/** The sets that belong to some policies: their audits, and what their calibrations were fitted on. */
export async function listPolicySets(store: Store, names: readonly string[]): Promise<string[]> {
  const { set, policy } = policyVersions
  const fitted = await store.run((db) =>
    db
      .selectDistinct({ set })
      .from(policyVersions)
      .where(inArray(policy, [...names])),
  )
  return [...names.map(auditSetOf), ...fitted.flatMap((row) => row.set ?? [])]
}

function isOwnLabelling(
  { labelledBy, labelledByKey }: Capture,
  { by, key }: Pick<Labelling, 'by' | 'key'>,
): boolean {
  return labelledByKey === null ? labelledBy === by : labelledByKey === key
}

export const exampleIdOf = ({ id }: Pick<Capture, 'id'>): string => `audit-${id}`

/** Runs `change` under the policy's lock, which puts labels from all gateways in one order. */
function withCapture<Result>(
  store: Store,
  id: number | string,
  change: (tx: Database, capture: Capture, keepsLabelled: boolean) => Promise<Result>,
): Promise<Result> {
  return store.transaction(async (tx) => {
    const { policy, kind } = await findCapture(tx, id)
    const { settings } = await lockPolicy(tx, policy)
    const result = await change(
      tx,
      await findCapture(tx, id),
      settings.capture?.keepLabelled === true,
    )
    if (settings.adapt && kind === 'random') await announceSteering(tx, policy)
    return result
  })
}

export function labelledExample(
  capture: Capture,
  { labels, labelledBy }: Pick<Labelling, 'labels' | 'labelledBy'>,
): Example {
  const { claims = [] } = capture.example
  if (labels.length !== claims.length) {
    throw new InputError(
      `labels: the answer has ${claims.length} claims, and ${labels.length} were sent.`,
    )
  }
  return {
    ...capture.example,
    id: exampleIdOf(capture),
    ...(labelledBy && { labelledBy }),
    claims: claims.map((claim, index) => ({ ...claim, label: labels[index] })),
  }
}

/** Sending labels again replaces them, so an answer counts once. A flagged one counts nowhere. */
export function labelCapture(
  store: Store,
  id: number | string,
  labelling: Labelling,
): Promise<Capture> {
  const { labels, by, key = null, overrule } = labelling
  return withCapture(store, id, async (tx, capture, keepsLabelled) => {
    const example = labelledExample(capture, labelling)
    if (capture.labels && !isOwnLabelling(capture, labelling) && !overrule) {
      throw new ConflictError(
        `${capture.labelledBy} has labelled this answer already. An admin can replace those labels.`,
      )
    }
    if (capture.kind === 'random') {
      await enterAudit(tx, capture, example)
      await importWithin(tx, auditSetOf(capture.policy), [example], { update: true, by })
    }
    const [labelled] = await tx
      .update(captures)
      .set({
        labels,
        labelledBy: by,
        labelledByKey: key,
        labelledAt: NOW,
        isKept: capture.isKept || keepsLabelled,
        holder: null,
        heldUntil: null,
      })
      .where(eq(captures.id, capture.id))
      .returning()
    return labelled
  })
}

/** Takes labels back from everywhere that they counted. `holder` is given the answer again. */
export function unlabelCapture(
  store: Store,
  id: number | string,
  { by, key, overrule, holder }: Pick<Labelling, 'by' | 'key' | 'overrule'> & { holder?: string },
): Promise<Capture> {
  return withCapture(store, id, async (tx, capture) => {
    if (!capture.labels) return capture
    if (!isOwnLabelling(capture, { by, key }) && !overrule) {
      throw new ConflictError(`${capture.labelledBy} gave these labels. An admin can undo them.`)
    }
    await enterAudit(tx, capture)
    await eraseExamples(tx, auditSetOf(capture.policy), [exampleIdOf(capture)])
    const cleared = { labels: null, labelledBy: null, labelledByKey: null, labelledAt: null }
    await tx.update(captures).set(cleared).where(eq(captures.id, capture.id))
    if (holder) await holdOnly(tx, capture.id, holder)
    return { ...capture, ...cleared }
  })
}

/** Deletes the text wherever it is. What its audit added to the counts stays. */
export function deleteCapture(store: Store, id: number | string): Promise<void> {
  return withCapture(store, id, async (tx, capture) => {
    await eraseExamples(tx, auditSetOf(capture.policy), [exampleIdOf(capture)])
    await tx.delete(captures).where(eq(captures.id, capture.id))
  })
}

const ROWS_A_SWEEP = 1000
const IS_EXPIRED = and(lte(captures.expiresAt, NOW), eq(captures.isKept, false))

async function sweepSome(tx: Database, policy: string): Promise<number> {
  await lockPolicy(tx, policy)
  const { id, labelledAt } = captures
  const where = and(eq(captures.policy, policy), IS_EXPIRED)
  const some = tx.select({ id }).from(captures).where(where).limit(ROWS_A_SWEEP)
  const gone = await tx
    .delete(captures)
    .where(sql`${id} = any(array(${some}))`)
    .returning({ id, labelledAt })
  const labelled = gone.filter((row) => row.labelledAt !== null)
  await eraseExamples(tx, auditSetOf(policy), labelled.map(exampleIdOf))
  return gone.length
}

/** Deletes expired answers, with their copies in the policy's set and the judge's replies on those. */
export async function sweepCaptures(store: Store): Promise<void> {
  const overdue = await store.run((db) =>
    db.selectDistinct({ policy: captures.policy }).from(captures).where(IS_EXPIRED),
  )
  for (const { policy } of overdue) {
    let swept = ROWS_A_SWEEP
    while (swept === ROWS_A_SWEEP) swept = await store.transaction((tx) => sweepSome(tx, policy))
  }
}
