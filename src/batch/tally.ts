import type { Verdict } from '../core/verdict.ts'

/** How often each message came. Past `MOST_MESSAGES`, new ones are not kept. */
type Messages = Record<string, number>

const COUNTS = [
  'answers',
  'reports',
  'sections',
  'kept',
  'removed',
  /** Nothing in it scored high enough. */
  'withheld',
  /** Its check failed, and it was withheld. */
  'failed',
  'unchecked',
  /** It could not be read, and --keep-going went on. */
  'unreadable',
  'judgeCalls',
] as const
const MESSAGES = ['guarantees', 'wholes', 'warnings', 'failures', 'parts'] as const

/** What happened to some answers. Plain JSON, of bounded size however many they were. */
export type Tally = Record<(typeof COUNTS)[number], number> &
  Record<(typeof MESSAGES)[number], Messages>

export const MOST_MESSAGES = 20

export function emptyTally(): Tally {
  const entries = [...COUNTS.map((name) => [name, 0]), ...MESSAGES.map((name) => [name, {}])]
  return Object.fromEntries(entries)
}

export function note(messages: Messages, message: string, times = 1): void {
  if (Object.hasOwn(messages, message)) messages[message] += times
  else if (Object.keys(messages).length < MOST_MESSAGES) messages[message] = times
}

/** `isSection` for a part of a report, whose whole may have the only guarantee. */
export function countVerdict(tally: Tally, verdict: Verdict, isSection: boolean): void {
  const { status, guarantee, reason = '' } = verdict
  tally.kept += verdict.kept
  tally.removed += verdict.removed
  tally.judgeCalls += verdict.judge?.calls ?? 0
  if (status === 'unchecked') tally.unchecked++
  else if (status === 'withheld') tally[guarantee ? 'withheld' : 'failed']++
  const isOfWhole = isSection && guarantee?.scope === 'conversation'
  if (!guarantee) note(tally.failures, reason)
  else if (!isOfWhole) note(tally.guarantees, guarantee.statement)
  for (const warning of verdict.warnings ?? []) note(tally.warnings, warning)
  for (const { kind } of verdict.unchecked ?? []) note(tally.parts, kind)
}

export function addTally(sum: Tally, more: Tally): void {
  for (const name of COUNTS) sum[name] += more[name]
  for (const name of MESSAGES) {
    for (const [message, times] of Object.entries(more[name])) note(sum[name], message, times)
  }
}
