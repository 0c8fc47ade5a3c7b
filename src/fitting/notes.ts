// What the person who fits or evaluates should know about the set, a sentence or two each.
import { clustersOf, groupBy, type Placed } from '../core/clusters.ts'
import { count, percent, type Terms } from '../core/guarantee.ts'
import type { FitOptions } from '../fitting/settings.ts'
import { sum } from '../stats/summary.ts'
import type { Prepared } from './prepare.ts'
import type { FitRequest } from './settings.ts'
import { withClaims } from './variant.ts'

/** With more than this share of examples in clusters, they are too far from independent. */
const MOST_CLUSTERED = 0.2

/** How many examples share a prompt, a context or a conversation, if that is too many. */
export function overClustered(answers: readonly Placed[]): number | undefined {
  const clustered = sum(clustersOf(answers).map(({ length }) => (length > 1 ? length : 0)))
  return clustered > MOST_CLUSTERED * answers.length ? clustered : undefined
}

/** The examples of users who are in several clusters. One user for all is the application itself. */
function sharingUsers(answers: readonly Placed[]): number {
  const users = [...groupBy(answers, ({ user }, index) => user ?? index).values()]
  const spread = users.filter((own) => own.length < answers.length && clustersOf(own).length > 1)
  return sum(spread.map(({ length }) => length))
}

/** Warns of examples that the guarantee counts as independent, and that plainly are not. */
export function notesOnSharing(
  answers: readonly Placed[],
  { scope, confidence }: Terms,
  { groups }: FitOptions,
): string[] {
  const isAllowedFor = confidence !== undefined && scope !== 'cluster'
  if (scope === 'conversation' || isAllowedFor) return []
  const note = (sharing: number, what: string, flag: string): string =>
    `${sharing} of the ${answers.length} examples share ${what} with another, but the ` +
    `guarantee counts them as independent. To count each such cluster once, use --method clustered ${flag}.`
  const clustered = scope === 'cluster' ? undefined : overClustered(answers)
  const byUser = groups?.includes('user') ? 0 : sharingUsers(answers)
  const notes: string[] = []
  if (clustered)
    notes.push(note(clustered, 'a prompt, a context or a conversation', '--clusters auto'))
  if (byUser > MOST_CLUSTERED * answers.length)
    notes.push(note(byUser, 'a user', '--clusters user'))
  return notes
}

/** Catches `alpha: 0.9` where a guarantee of 90% was meant. */
export function notesOnRisks({ alpha, delta = 0 }: FitOptions): string[] {
  const risks = [
    { name: 'alpha', risk: alpha, result: 'a guarantee' },
    { name: 'delta', risk: delta, result: 'a confidence' },
  ]
  return risks
    .filter(({ risk }) => risk > 0.5)
    .map(
      ({ name, risk, result }) =>
        `The ${name} is the risk that you accept, so ${risk} gives ${result} of only ${percent(1 - risk)}. ` +
        `For ${percent(risk)}, use --${name} ${Number((1 - risk).toFixed(12))}.`,
    )
}

export function notesOnSources({ observer, labelled }: Prepared): string[] {
  const reads = observer.scorers.some(({ uses }) => uses.sources)
  if (!reads || labelled.some(({ context }) => context)) return []
  return [
    'No example has a "context", so claims were compared with the prompt alone. If the sources ' +
      'are in another column, name it with --column context=NAME.',
  ]
}

function notesOnGivenClaims({ observer: { splitter, scorers } }: Prepared): string[] {
  if (!splitter.uses.ownClaims) return []
  const hasGivenScores = scorers.some(({ uses }) => uses.ownClaims)
  return [
    'This calibration filters only answers that bring their own claims: no plain text, and nothing ' +
      `through the proxy. For those, fit with --splitter sentences${hasGivenScores ? ' --scorers grounding' : ''}.`,
  ]
}

export function notesOnFit(prepared: Prepared, terms: Terms, request: FitRequest): string[] {
  const { labelled } = withClaims(prepared, request)
  const notes = [
    ...notesOnRisks(request.options),
    ...notesOnSharing(labelled, terms, request.options),
  ]
  const claimless = prepared.labelled.length - labelled.length
  if (claimless > 0) notes.push(`Left out ${count(claimless, 'example')} with no claim to check.`)
  if (labelled.every(({ claims }) => claims.every(({ label }) => label))) {
    notes.push('No claim is labelled false, so nothing will be removed. Check the labels.')
  }
  return [...notes, ...notesOnSources(prepared), ...notesOnGivenClaims(prepared)]
}
