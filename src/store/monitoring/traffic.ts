import { and, asc, eq, max, sql } from 'drizzle-orm'
import { NotFoundError } from '../../errors.ts'
import { countAnswer, hasShifted, NO_AUDITS } from '../../monitoring/watch.ts'
import { FRESH_WEALTH } from '../../stats/online/sequential.ts'
import { seededRandom } from '../../stats/random.ts'
import { isAmong } from '../bulk.ts'
import { lockPolicy } from '../policies.ts'
import { audits, captures } from '../schema/monitoring.ts'
import type { Database, Store } from '../store.ts'
import { type Alarm, closeAlarm, listAlarms, raiseAlarm } from './alarms.ts'
import { auditsOf, readCalibration, readWatch, type Watch, writeWatch } from './watches.ts'

const ANSWERS_A_ROUND = 500
/** Written as the partial index is, so that the planner uses it. */
const IS_UNTESTED = sql`is_untested`

async function judge(tx: Database, { policy, calibration, traffic }: Watch): Promise<void> {
  const advice = 'The promise may not hold. Label some recent answers to find out.'
  if (hasShifted(traffic)) {
    const message = `Answers now score differently from earlier ones. ${advice}`
    await raiseAlarm(tx, { policy, calibration, kind: 'scores' }, message)
  }
  if (traffic.newModels.length > 0) {
    const names = traffic.newModels.map((name) => JSON.stringify(name.slice(0, 100))).join(', ')
    const message = `Answers come from a model that is new to this calibration: ${names}. ${advice}`
    await raiseAlarm(tx, { policy, calibration, kind: 'model' }, message)
  }
}

async function testSome(tx: Database, policy: string, calibrationId: string): Promise<number> {
  await lockPolicy(tx, policy)
  const rows = await tx
    .select({ id: captures.id, served: captures.served, model: captures.model })
    .from(captures)
    .where(and(IS_UNTESTED, eq(captures.policy, policy), eq(captures.calibration, calibrationId)))
    .orderBy(asc(captures.id))
    .limit(ANSWERS_A_ROUND)
  const calibration = await readCalibration(tx, calibrationId)
  const watch = await readWatch(tx, policy, calibration)
  for (const { id, served, model } of rows) {
    const answer = { scores: served?.scores ?? [], model }
    watch.traffic = countAnswer(watch.traffic, answer, calibration, seededRandom(id, 'ties'))
  }
  const ids = rows.map(({ id }) => id)
  await tx.update(captures).set({ isUntested: false }).where(isAmong(captures.id, ids))
  await writeWatch(tx, watch)
  await judge(tx, watch)
  return rows.length
}

/** Shows each new random answer, once, to the tests that need no label. */
export async function testTraffic(store: Store): Promise<void> {
  const { policy, calibration } = captures
  const waiting = await store.run((db) =>
    db.selectDistinct({ policy, calibration }).from(captures).where(IS_UNTESTED),
  )
  for (const each of waiting) {
    const round = (tx: Database): Promise<number> =>
      testSome(tx, each.policy, `${each.calibration}`)
    let tested = ANSWERS_A_ROUND
    while (tested === ANSWERS_A_ROUND) tested = await store.transaction(round)
  }
}

async function restarted(tx: Database, watch: Watch, kind: Alarm['kind']): Promise<Watch> {
  const { audited, traffic } = watch
  if (kind === 'scores') {
    return { ...watch, traffic: { ...traffic, test: { wealth: FRESH_WEALTH, counts: {} } } }
  }
  if (kind === 'model') {
    const knownModels = [...traffic.knownModels, ...traffic.newModels]
    return { ...watch, traffic: { ...traffic, knownModels, newModels: [] } }
  }
  const [{ last }] = await tx
    .select({ last: max(audits.position) })
    .from(audits)
    .where(auditsOf(watch))
  return { ...watch, audited: { ...audited, test: NO_AUDITS.test }, testedAfter: last ?? 0 }
}

/** Starts the alarm's test afresh, taking today's scores or models as the usual ones. */
export function dismissAlarm(store: Store, policy: string, id: string, by: string): Promise<Alarm> {
  return store.transaction(async (tx) => {
    await lockPolicy(tx, policy)
    const [alarm] = /^\d{1,9}$/.test(id) ? await listAlarms(tx, policy, Number(id)) : []
    if (!alarm) throw new NotFoundError('The policy has no such alarm. Its monitor lists them.')
    if (alarm.dismissedAt) return alarm
    const watch = await readWatch(tx, policy, await readCalibration(tx, alarm.calibration))
    await writeWatch(tx, await restarted(tx, watch, alarm.kind))
    await closeAlarm(tx, alarm, by)
    return (await listAlarms(tx, policy, alarm.id))[0]
  })
}
