import type { Edit } from '../../claims/claim.ts'
import { findCuts, type PlacedClaim } from '../../claims/cuts.ts'
import { cutPage } from '../html/cut.ts'
import { html } from '../html/escape.ts'
import { readProse } from '../html/prose.ts'
import { declaredEncoding } from './read.ts'

export type DocumentFormat = 'markdown' | 'text' | 'html'

/** What became of a document's prose. */
export interface Decisions {
  /** The prose less what was removed. Empty if nothing could be kept. */
  text: string
  /** With spans in the whole prose. A section whose check failed is one claim, not kept. */
  claims: PlacedClaim[]
  kept: boolean[]
}

/** A report in its own format. */
export interface Document {
  /** Its prose, as Markdown. */
  text: string
  /** The kind of each part that is not in `text`, and so is never checked. */
  unchecked: string[]
  /** The document less what was removed, or `fallback` if that is all of it. */
  write(report: Decisions, fallback: string): string
}

function isWithheld({ claims, kept }: Decisions): boolean {
  return claims.length > 0 && !kept.includes(true)
}

function cutsOf(text: string, { claims, kept }: Decisions): Edit[] {
  const { spans, standIns } = findCuts(text, claims, kept)
  return spans.map((span) => ({
    span,
    text: (standIns.get(span[0]) ?? []).map((index) => claims[index].text).join(' '),
  }))
}

function openPage(source: string, name: string): Document {
  const prose = readProse(source, name)
  // The output is UTF-8, and a byte-order mark outranks whatever else the page declares.
  const mark = declaredEncoding(source) && /[^\0-\x7f]/.test(source) ? '\ufeff' : ''
  return {
    text: prose.text,
    unchecked: prose.unchecked,
    write: (report, fallback) =>
      isWithheld(report)
        ? `${html`<!doctype html><meta charset="utf-8"><p>${fallback}</p>`}\n`
        : mark + cutPage(source, prose, cutsOf(prose.text, report)),
  }
}

export function openDocument(source: string, format: DocumentFormat, name: string): Document {
  if (format === 'html') return openPage(source, name)
  return {
    text: source,
    unchecked: [],
    write: (report, fallback) => (isWithheld(report) ? `${fallback}\n` : report.text),
  }
}
