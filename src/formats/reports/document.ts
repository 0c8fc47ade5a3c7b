import type { Edit, Rendering, Span } from '../../claims/claim.ts'
import { findCuts, type PlacedClaim } from '../../claims/cuts.ts'
import { readFrontMatter } from '../../claims/scan/front-matter.ts'
import { overlapping } from '../../claims/spans.ts'
import { BRACKETS_OF_MARK, WORDLESS_SIGNS, type WriteOptions } from '../../claims/write/options.ts'
import { cutPage, writeLike } from '../html/cut.ts'
import { html } from '../html/escape.ts'
import { flagPage } from '../html/flag.ts'
import { readProse } from '../html/prose.ts'
import { declaredEncoding } from './read.ts'
import type { Review } from './review.ts'

export type DocumentFormat = 'markdown' | 'text' | 'html'

/** What became of a document's prose. */
export interface Decisions extends Pick<Rendering, 'markers' | 'flagged' | 'note'> {
  /** The prose less what was removed. Empty if nothing could be kept. */
  text: string
  /** With spans in the whole prose. A section whose check failed is one claim, not kept. */
  claims: PlacedClaim[]
  kept: boolean[]
}

/** A report in its own format. */
export interface Document<Output = string> {
  /** Its prose, as Markdown. */
  text: string
  /** The kind of each part that is not in `text`, and so is never checked. */
  unchecked: string[]
  /** The document less what was removed, or `fallback` if that is all of it. */
  write(report: Decisions, fallback: string): Output
  /** Footnotes: the text at `span` goes if the claim that calls it, just before `at`, does. */
  notes?: readonly { span: Span; at: number }[]
  /** As `write`, with each change left for a reviewer to accept or reject. */
  track?(report: Decisions, fallback: string, review: Review, summary: string[]): Uint8Array
}

export function isWithheld({ claims, kept, flagged }: Decisions): boolean {
  return !flagged && claims.length > 0 && !kept.includes(true)
}

export function listCuts(text: string, { claims, kept, markers = [] }: Decisions): Edit[] {
  const { spans, standIns } = findCuts(text, claims, kept)
  const marked = new Map(
    markers.map(({ span, text: marker }) => [overlapping(spans, span)[0], marker]),
  )
  return spans.map((span) => {
    const shown = (standIns.get(span[0]) ?? []).map((index) => claims[index].text)
    return { span, text: [shown, marked.get(span) ?? []].flat().join(' ') }
  })
}

function addNote(page: string, note: string | undefined): string {
  if (!note) return page
  const end = page.search(/<\/body\s*>(?![\s\S]*<\/body)/i)
  const at = end < 0 ? page.length : end
  return `${page.slice(0, at)}<p>${writeLike(note, '')}</p>\n${page.slice(at)}`
}

function openPage(source: string, name: string, writing: WriteOptions): Document {
  const prose = readProse(source, name, writing.version !== 1)
  // The output is UTF-8, and a byte-order mark outranks whatever else the page declares.
  const mark = declaredEncoding(source) && /[^\0-\x7f]/.test(source) ? '\ufeff' : ''
  function write(report: Decisions): string {
    if (!report.flagged)
      return addNote(cutPage(source, prose, listCuts(prose.text, report)), report.note)
    const signs = writing.chooseSigns?.(prose.text) ?? WORDLESS_SIGNS
    return flagPage(source, prose, report.flagged, signs.mark, writing.reserved ?? BRACKETS_OF_MARK)
  }
  return {
    text: prose.text,
    unchecked: prose.unchecked,
    write: (report, fallback) =>
      isWithheld(report)
        ? `${html`<!doctype html><meta charset="utf-8"><p>${fallback}</p>`}\n`
        : mark + write(report),
  }
}

export function openDocument(
  source: string,
  format: DocumentFormat,
  name: string,
  writing: WriteOptions = {},
): Document {
  if (format === 'html') return openPage(source, name, writing)
  const head =
    writing.version === 1 ? '' : readFrontMatter({ text: source, complete: true, version: 2 }, 0)
  const frontMatter = head ? `${head}\n\n` : ''
  return {
    text: source,
    unchecked: [],
    write: (report, fallback) => (isWithheld(report) ? `${frontMatter}${fallback}\n` : report.text),
  }
}
