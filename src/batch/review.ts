import type { Verdict } from '../core/verdict.ts'
import { writeSummary } from '../formats/html/redline-page.ts'
import { createPlaceNamer, type Sources } from '../formats/reports/places.ts'
import { type FindPassages, type Review, reviewText } from '../formats/reports/review.ts'
import { findEvidence } from '../scorers/evidence.ts'
import {
  countItem,
  emptyTally,
  type FilteredItem,
  type FilteredPart,
  type FilteredWhole,
  summariseTally,
} from './tally.ts'

/** Shows filtered items to a reviewer, with the nearest passage for each claim that went. */
export interface Reviewer {
  /** The item's part of a redline page. */
  writeRedline(item: FilteredItem, name: string): Promise<string>
  /** A Word report, with its cuts as tracked changes. */
  trackChanges(item: FilteredItem, name: string): Uint8Array | undefined
}

const LONGEST_PASSAGE = 400

function wordOutcome({ status, kept, removed, reason }: Verdict): string {
  const isFiltered = status === 'checked' || status === 'screened'
  return `${isFiltered ? `${kept} of ${kept + removed} claims kept` : status}. ${reason ?? ''}`.trim()
}

/** Claims that came without spans are shown one under another. */
function placeClaims({ original, verdict }: FilteredPart): { text: string; verdict: Verdict } {
  if (verdict.claims.every(({ span }) => span && span[1] <= original.length)) {
    return { text: original, verdict }
  }
  let text = ''
  const claims = verdict.claims.map((claim) => {
    const span: [number, number] = [text.length, text.length + claim.text.length]
    text += `${claim.text}\n\n`
    return { ...claim, span }
  })
  return { text, verdict: { ...verdict, claims, unchecked: [] } }
}

function summarise(item: FilteredItem, name: string): string[] {
  const tally = emptyTally()
  countItem(tally, item, name)
  // The statement of the whole includes that of a section.
  if (item.parts.length > 1) tally.guarantees = {}
  return summariseTally(tally, item.report?.mode ?? 'enforce')
}

/** `shared` are the sources of the run, with which every context ends. */
export function createReviewer(shared: Sources): Reviewer {
  const namePlace = createPlaceNamer(shared)

  function lookIn({ prompt = '', context = '' }: FilteredPart['asked'] = {}): FindPassages {
    const sharedStart = context.length - shared.text.length
    const name = (field: string, at: number): string =>
      field === 'context' && at >= sharedStart ? namePlace(at - sharedStart) : `its ${field}`
    return (claims) =>
      findEvidence(claims, { prompt, context }).map((found) => {
        if (!found) return undefined
        const { field, span } = found
        const whole = { prompt, context }[field].slice(...span).replace(/^(#{1,6}|-) /, '')
        const text = whole.length > LONGEST_PASSAGE ? `${whole.slice(0, LONGEST_PASSAGE)}…` : whole
        // A list's number or a page's is no passage.
        return /\p{L}/u.test(text) ? { place: name(field, span[0]), text } : undefined
      })
  }

  const reviewReport = ({ text, sections, asked }: FilteredWhole): Review =>
    reviewText(text, sections, lookIn(asked))

  return {
    async writeRedline(item, name) {
      const { renderRedline } = await import('../formats/html/redline.ts')
      if (item.report) {
        return writeSummary(summarise(item, name)) + renderRedline(reviewReport(item.report))
      }
      const pages = item.parts.map((part) => {
        const { text, verdict } = placeClaims(part)
        const review = reviewText(text, [{ span: [0, text.length], verdict }], lookIn(part.asked))
        return renderRedline(review, `${part.title}: ${wordOutcome(verdict)}`)
      })
      return pages.join('')
    },
    trackChanges: (item, name) =>
      item.report?.track?.(reviewReport(item.report), summarise(item, name)),
  }
}
