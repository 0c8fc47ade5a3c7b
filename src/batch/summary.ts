import { count } from '../core/guarantee.ts'
import { MOST_MESSAGES, type Tally } from './tally.ts'

const MOST_SHOWN = 5

function share(part: number, whole: number): string {
  return `${Number(((100 * part) / Math.max(whole, 1)).toFixed(1))}%`
}

function lines(
  messages: Tally['warnings'],
  show: (text: string, times: number) => string,
): string[] {
  const entries = Object.entries(messages).sort((first, second) => second[1] - first[1])
  const more = `${entries.length - MOST_SHOWN}${entries.length < MOST_MESSAGES ? '' : ' or'} more`
  return [
    ...entries.slice(0, MOST_SHOWN).map(([text, times]) => show(text, times)),
    ...(entries.length > MOST_SHOWN ? [`And ${more} of these. --json gives each.`] : []),
  ]
}

function unitOf({ answers, sections }: Tally): string {
  if (sections === 0) return 'answer'
  return answers === 0 ? 'section' : 'answer or section'
}

function headline(tally: Tally): string {
  const { answers, reports, sections, kept, removed } = tally
  const what = [
    ...(answers > 0 || reports === 0 ? [count(answers, 'answer')] : []),
    ...(reports > 0 ? [`${count(reports, 'report')} in ${count(sections, 'section')}`] : []),
  ]
  const claims = kept + removed
  return (
    `Filtered ${what.join(' and ')}: kept ${kept} of ${count(claims, 'claim')}, ` +
    `and removed ${removed} (${share(removed, claims)}).`
  )
}

/** What a run did and what it promises, one sentence a line. */
export function summaryOf(tally: Tally): string[] {
  const total = tally.answers + tally.sections
  const of = (part: number): string => `${part} of ${total}`
  const parts = Object.entries(tally.parts).map(([kind, times]) => `${kind} (${times})`)
  const isVaried = Object.keys(tally.guarantees).length > 1
  const problems = { withheld: tally.failed, 'passed on as they were': tally.unchecked }
  return [
    headline(tally),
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

/** Why a file fails `--max-removed`, if it does. An answer with no check cannot pass it. */
export function breachOf(name: string, tally: Tally, most: number): string | undefined {
  const { kept, removed } = tally
  const failures = tally.failed + tally.unchecked
  if (failures > 0) return `${name}: ${failures} could not be checked, so --max-removed is not met.`
  if (removed / Math.max(kept + removed, 1) <= most) return undefined
  return `${name}: ${share(removed, kept + removed)} of its claims were removed, and --max-removed allows ${share(most, 1)}.`
}
