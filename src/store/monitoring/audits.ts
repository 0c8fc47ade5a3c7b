import { eq } from 'drizzle-orm'
import type { Example } from '../../core/example.ts'
import { ConflictError, InputError } from '../../errors.ts'
import { importWithin } from '../import.ts'
import { AUDIT_SET_SUFFIX } from '../names.ts'
import { lockPolicy } from '../policies.ts'
import { eraseExamples } from '../remove.ts'
import { NOW } from '../schema/columns.ts'
import { captures } from '../schema/monitoring.ts'
import type { Database, Store } from '../store.ts'
import { type Capture, findCapture, holdOnly } from './captures.ts'
import { announceSteering, enterAudit } from './ledger.ts'

export interface Labelling {
  /** One for each claim. */
  labels: boolean[]
  by: string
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

export const exampleIdOf = ({ id }: Pick<Capture, 'id'>): string => `audit-${id}`

/** Runs `change` under the policy's lock, which puts labels from all gateways in one order. */
function withCapture<Result>(
  store: Store,
  id: number | string,
  change: (tx: Database, capture: Capture) => Promise<Result>,
): Promise<Result> {
  return store.transaction(async (tx) => {
    const { policy, kind } = await findCapture(tx, id)
    const { settings } = await lockPolicy(tx, policy)
    const result = await change(tx, await findCapture(tx, id))
    if (settings.adapt && kind === 'random') await announceSteering(tx, policy)
    return result
  })
}

function labelledExample(capture: Capture, { labels, labelledBy }: Labelling): Example {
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
  const { labels, by, overrule } = labelling
  return withCapture(store, id, async (tx, capture) => {
    const example = labelledExample(capture, labelling)
    if (capture.labels && capture.labelledBy !== by && !overrule) {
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
      .set({ labels, labelledBy: by, labelledAt: NOW, holder: null, heldUntil: null })
      .where(eq(captures.id, capture.id))
      .returning()
    return labelled
  })
}

/** Takes labels back from everywhere that they counted. `holder` is given the answer again. */
export function unlabelCapture(
  store: Store,
  id: number | string,
  { by, overrule, holder }: Pick<Labelling, 'by' | 'overrule'> & { holder?: string },
): Promise<Capture> {
  return withCapture(store, id, async (tx, capture) => {
    if (!capture.labels) return capture
    if (capture.labelledBy !== by && !overrule) {
      throw new ConflictError(`${capture.labelledBy} gave these labels. An admin can undo them.`)
    }
    await enterAudit(tx, capture)
    await eraseExamples(tx, auditSetOf(capture.policy), [exampleIdOf(capture)])
    const cleared = { labels: null, labelledBy: null, labelledAt: null }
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
