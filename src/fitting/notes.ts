// What the person who fits or evaluates should know about the set, a sentence or two each.
import type { Terms } from '../core/guarantee.ts'
import type { Prepared } from './prepare.ts'
import { count } from './select.ts'
import type { Request } from './settings.ts'
import { notesOnSharing } from './sharing.ts'
import { withClaims } from './variant.ts'

const READ_SOURCES = ['grounding', 'entailment']

export function notesOnSources({ observer, labelled }: Prepared): string[] {
  const reads = observer.scorers.some(({ fingerprint }) => READ_SOURCES.includes(fingerprint.name))
  if (!reads || labelled.some(({ context }) => context)) return []
  return [
    'No example has a "context", so claims were compared with the prompt alone. If the sources ' +
      'are in another column, name it with --column context=NAME.',
  ]
}

function notesOnGivenClaims({ observer: { splitter, scorers } }: Prepared): string[] {
  if (splitter.fingerprint.name !== 'given') return []
  const hasGivenScores = scorers.some(({ fingerprint }) => fingerprint.name.startsWith('given:'))
  return [
    'This calibration filters only answers that bring their own claims: no plain text, and nothing ' +
      `through the proxy. For those, fit with --splitter sentences${hasGivenScores ? ' --scorers grounding' : ''}.`,
  ]
}

export function notesOnFit(prepared: Prepared, terms: Terms, request: Request): string[] {
  const { labelled } = withClaims(prepared, request)
  const notes = notesOnSharing(labelled, terms, request.options)
  const claimless = prepared.labelled.length - labelled.length
  if (claimless > 0) notes.push(`Left out ${count(claimless, 'example')} with no claim to check.`)
  if (labelled.every(({ claims }) => claims.every(({ label }) => label))) {
    notes.push('No claim is labelled false, so nothing will be removed. Check the labels.')
  }
  return [...notes, ...notesOnSources(prepared), ...notesOnGivenClaims(prepared)]
}
