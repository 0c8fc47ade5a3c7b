// Word files and PDFs as reports. Only a run on files loads this.
import type { Edit, Span } from '../../claims/claim.ts'
import { overlapsAny, union } from '../../claims/spans.ts'
import { createDisarmer } from '../../claims/write/forgery.ts'
import { BRACKETS_OF_MARK, WORDLESS_SIGNS, type WriteOptions } from '../../claims/write/options.ts'
import { InputError } from '../../errors.ts'
import { openPackage } from '../word/package.ts'
import { readWordProse } from '../word/prose.ts'
import { type WordChanges, writeWord } from '../word/write.ts'
import { type Decisions, type Document, isWithheld, listCuts, openDocument } from './document.ts'
import { describeDoubt } from './review.ts'

export type OfficeFormat = 'docx' | 'pdf'

function listFlags(text: string, flagged: readonly Span[], writing: WriteOptions): Edit[] {
  const { mark } = writing.chooseSigns?.(text) ?? WORDLESS_SIGNS
  const disarm = createDisarmer(writing.reserved ?? BRACKETS_OF_MARK)
  const outside = new Set(disarm(text, false).map(({ span }) => span[0]))
  const forged = disarm(text, true).filter(
    ({ span }) => outside.has(span[0]) || overlapsAny(flagged, span),
  )
  const marks = flagged.flatMap(([from, to]): Edit[] => {
    // A mark goes inside the cells of a row, and inside the stars of a bold line.
    const own = text.slice(from, to)
    const [start, end] = [from + own.search(/[^\s|*]/), from + own.replace(/[\s|*]+$/, '').length]
    return [
      { span: [start, start], text: mark.open },
      { span: [end, end], text: mark.close },
    ]
  })
  return [...marks, ...forged].sort((a, b) => a.span[0] - b.span[0] || a.span[1] - b.span[1])
}

function openWord(bytes: Uint8Array, name: string, writing: WriteOptions): Document<Uint8Array> {
  const file = openPackage(bytes, name)
  const prose = readWordProse(file)
  const { text, unchecked } = prose
  if (text === '') throw new InputError(`${name}: this Word file has no text. Is it a scan?`)
  const planCuts = (report: Decisions, fallback: string): WordChanges => ({
    edits: listCuts(text, report),
    kept: union(report.claims.filter((_, index) => report.kept[index]).map(({ span }) => span)),
    closing: isWithheld(report) ? fallback : report.note,
  })
  const write = (changes: WordChanges): Uint8Array => writeWord(file, prose, changes) ?? bytes
  return {
    text,
    unchecked,
    notes: prose.notes,
    write: (report, fallback) =>
      write(
        report.flagged
          ? { edits: listFlags(text, report.flagged, writing), kept: [[0, text.length]] }
          : planCuts(report, fallback),
      ),
    track(report, fallback, { doubts }, summary) {
      const comments = doubts.map((doubt) => ({ span: doubt.span, lines: describeDoubt(doubt) }))
      return write({ ...planCuts(report, fallback), comments: [{ lines: summary }, ...comments] })
    },
  }
}

export async function openOfficeFile(
  bytes: Uint8Array,
  format: OfficeFormat,
  name: string,
  writing: WriteOptions,
): Promise<Document<string | Uint8Array>> {
  if (format === 'docx') return openWord(bytes, name, writing)
  const { readPdf } = await import('./pdf.ts')
  const { text, textless } = await readPdf(bytes, name)
  const unchecked = textless.map(() => 'page-without-text')
  return { ...openDocument(text, 'markdown', name, writing), unchecked }
}
