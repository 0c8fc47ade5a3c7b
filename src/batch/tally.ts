import { NO_GUARANTEE } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import { CAVEATS, count } from '../core/guarantee.ts'
import type { PolicySettings } from '../core/policy.ts'
import type { Verdict } from '../core/verdict.ts'
import type { SpellOption } from '../errors.ts'
import type { PlacedVerdict, Review } from '../formats/reports/review.ts'

/** An answer, a section of a report, or a choice of a completion. */
export interface FilteredPart {
  title: string
  original: string
  verdict: Verdict
  /** What it was checked against, for a redline to look in. */
  asked?: Pick<Example, 'prompt' | 'context'>
}

/** What a report has besides its sections. */
export interface FilteredWhole extends Pick<FilteredPart, 'asked'> {
  /** Its prose as Markdown, before it was filtered. */
  text: string
  sections: PlacedVerdict[]
  mode: PolicySettings['mode']
  statement: string
  unchecked: string[]
  warnings: string[]
  /** For a Word file: the file with its cuts as tracked changes. */
  track?(review: Review, summary: string[]): Uint8Array
}

export interface FilteredItem<Output = string | Uint8Array> {
  parts: FilteredPart[]
  /** The item in its own format, less what was removed. */
  write(): Output
  report?: FilteredWhole
  isUnreadable?: boolean
}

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
  /** It could not be read, and the run went on. */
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

function note(messages: Messages, message: string, times = 1): void {
  if (Object.hasOwn(messages, message)) messages[message] += times
  else if (Object.keys(messages).length < MOST_MESSAGES) messages[message] = times
}

/** `isSection` for a part of a report, whose whole may have the only guarantee. */
function countVerdict(tally: Tally, verdict: Verdict, isSection: boolean): void {
  const { status, guarantee, threshold, reason = '' } = verdict
  const isScreened = !guarantee && status !== 'unchecked' && threshold !== undefined
  tally.kept += verdict.kept
  tally.removed += verdict.removed
  tally.judgeCalls += verdict.judge?.calls ?? 0
  if (status === 'unchecked') tally.unchecked++
  else if (status === 'withheld') tally[guarantee || isScreened ? 'withheld' : 'failed']++
  const isOfWhole = isSection && guarantee?.scope === 'conversation'
  if (isScreened) note(tally.guarantees, NO_GUARANTEE)
  else if (!guarantee) note(tally.failures, reason)
  // The summary has its own line for the unchecked parts.
  else if (!isOfWhole)
    note(tally.guarantees, guarantee.statement.replace(` ${CAVEATS.unchecked}`, ''))
  for (const warning of verdict.warnings ?? []) note(tally.warnings, warning)
  for (const { kind } of verdict.unchecked ?? []) note(tally.parts, kind)
}

export function addTally(sum: Tally, more: Tally): void {
  for (const name of COUNTS) sum[name] += more[name]
  for (const name of MESSAGES) {
    for (const [message, times] of Object.entries(more[name])) note(sum[name], message, times)
  }
}

export function countItem(
  tally: Tally,
  { parts, report, isUnreadable }: FilteredItem,
  name: string,
): void {
  tally[report ? 'sections' : 'answers'] += parts.length
  if (isUnreadable) tally.unreadable++
  const isInSections = report !== undefined && parts.length > 1
  for (const { verdict } of parts) countVerdict(tally, verdict, isInSections)
  if (!report) return
  tally.reports++
  if (isInSections) note(tally.wholes, `For the whole of ${name}: ${report.statement}`)
  for (const kind of report.unchecked) note(tally.parts, kind)
  for (const warning of report.warnings) note(tally.warnings, warning)
}

const MOST_SHOWN = 5

function share(part: number, whole: number): string {
  return `${Number(((100 * part) / Math.max(whole, 1)).toFixed(1))}%`
}

function listCommonest(
  messages: Messages,
  show: (text: string, times: number) => string,
  hint: string,
): string[] {
  const entries = Object.entries(messages).sort((first, second) => second[1] - first[1])
  const more = `${entries.length - MOST_SHOWN}${entries.length < MOST_MESSAGES ? '' : ' or'} more`
  return [
    ...entries.slice(0, MOST_SHOWN).map(([text, times]) => show(text, times)),
    ...(entries.length > MOST_SHOWN ? [`And ${more} of these.${hint}`] : []),
  ]
}

function unitOf({ answers, sections }: Tally): string {
  if (sections === 0) return 'answer'
  return answers === 0 ? 'section' : 'answer or section'
}

function headline(tally: Tally, mode: PolicySettings['mode']): string {
  const { answers, reports, sections, kept, removed } = tally
  const what = [
    ...(answers > 0 || reports === 0 ? [count(answers, 'answer')] : []),
    ...(reports > 0 ? [`${count(reports, 'report')} in ${count(sections, 'section')}`] : []),
  ]
  const claims = kept + removed
  const fate = mode === 'flag' ? 'marked' : 'removed'
  return (
    `Filtered ${what.join(' and ')}: kept ${kept} of ${count(claims, 'claim')}, ` +
    `and ${fate} ${removed} (${share(removed, claims)}).`
  )
}

/** What a run did and what it promises, one sentence a line. `spell` is for a run on files. */
export function summariseTally(
  tally: Tally,
  mode: PolicySettings['mode'],
  spell?: SpellOption,
): string[] {
  const hint = spell ? ` ${spell('json')} gives each.` : ''
  const lines = (messages: Messages, show: (text: string, times: number) => string): string[] =>
    listCommonest(messages, show, hint)
  const total = tally.answers + tally.sections
  const of = (part: number): string => `${part} of ${total}`
  const parts = Object.entries(tally.parts).map(([kind, times]) => `${kind} (${times})`)
  const isVaried = Object.keys(tally.guarantees).length > 1
  const problems = { withheld: tally.failed, 'passed on as they were': tally.unchecked }
  return [
    headline(tally, mode),
    ...(tally.withheld > 0 ? [`Nothing could be kept in ${of(tally.withheld)}.`] : []),
    ...lines(tally.guarantees, (text, times) =>
      isVaried ? `For ${of(times)}: ${text}` : `For each ${unitOf(tally)}: ${text}`,
    ),
    ...lines(tally.wholes, (text) => text),
    ...(parts.length > 0 ? [`Left as they were, and not checked: ${parts.join(', ')}.`] : []),
    ...(tally.judgeCalls > 0 ? [`The judge was called ${count(tally.judgeCalls, 'time')}.`] : []),
    ...lines(
      tally.warnings,
      (text, times) => `Warning${times > 1 ? ` (${times} times)` : ''}: ${text}`,
    ),
    ...Object.entries(problems)
      .filter(([, times]) => times > 0)
      .map(([fate, times]) => `Warning: ${of(times)} could not be checked, and were ${fate}.`),
    ...lines(tally.failures, (text, times) => `  ${text}${times > 1 ? ` (${times} times)` : ''}`),
  ]
}

/** Why a file fails `maxRemoved`, if it does. An answer with no check cannot pass it. */
export function findBreach(
  name: string,
  tally: Tally,
  most: number,
  spell: SpellOption,
): string | undefined {
  const { kept, removed } = tally
  const failures = tally.failed + tally.unchecked
  if (failures > 0)
    return `${name}: ${failures} could not be checked, so ${spell('maxRemoved')} is not met.`
  if (removed / Math.max(kept + removed, 1) <= most) return undefined
  return `${name}: ${share(removed, kept + removed)} of its claims were removed, and ${spell('maxRemoved')} allows ${share(most, 1)}.`
}
