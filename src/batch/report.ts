import pLimit from 'p-limit'
import type { Edit, Span } from '../claims/claim.ts'
import type { PlacedClaim } from '../claims/cuts.ts'
import { LOOSE_LIMITS } from '../claims/limits.ts'
import { render } from '../claims/render.ts'
import { splitSentences } from '../claims/sentences.ts'
import { overlapping } from '../claims/spans.ts'
import { keeps } from '../core/answer.ts'
import type { Calibration } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import type { Gate } from '../core/gate.ts'
import { readThreshold } from '../core/threshold.ts'
import type { Verdict } from '../core/verdict.ts'
import { guaranteeForWhole, type WholeGuarantee } from '../core/whole-report.ts'
import { applyEdits } from '../formats/apply-edits.ts'
import { findSections, type Section } from './sections.ts'

export interface CheckedSection {
  span: Span
  /** Its spans count from the start of the section. */
  verdict: Verdict
}

export interface CheckedReport {
  /** The report less what was removed. Empty if nothing could be kept. */
  text: string
  /** With spans in the whole report. A section whose check failed is one claim, not kept. */
  claims: PlacedClaim[]
  kept: boolean[]
  sections: CheckedSection[]
  whole: WholeGuarantee
  warnings: string[]
}

/** What holds for every section. `id` names the report. */
export type ReportSetting = Pick<Example, 'prompt' | 'context' | 'group' | 'features'> & {
  id: string
}

/** Enough to keep a judge busy. */
const SECTIONS_AT_ONCE = 8

/**
 * Checks a Markdown or plain report section by section, as the turns of one conversation, and then
 * renders it once, so that lists and headings come out right across the sections' borders.
 */
export async function filterReport(
  text: string,
  { id, ...setting }: ReportSetting,
  gate: Gate,
): Promise<CheckedReport> {
  const { profile, guarantee } = gate.calibration
  const most = Math.max(1, profile.mostClaims)
  const found = findSections(text, { most, usual: profile.usualClaims })
  const check = ({ span }: Section, turn: number): Promise<Verdict> =>
    gate.filter({
      ...setting,
      id: found.length === 1 ? id : `${id}#${turn + 1}`,
      response: text.slice(...span),
      conversation: id,
      turn,
    })
  const limit = pLimit(SECTIONS_AT_ONCE)
  const verdicts = await Promise.all(found.map((section, turn) => limit(check, section, turn)))
  const placed = found.map((section, index) => placeClaims(section, verdicts[index]))
  const claims = placed.flat()
  const rendering = render(
    text,
    claims,
    claims.map(({ kept }) => kept),
  )
  for (const index of rendering.orphans) claims[index].kept = false
  const editsIn = indexEdits(rendering.edits)
  const sections = found.map(({ span }, index) => {
    const shown = (): string => applyEdits(text, span, editsIn(span)).trim()
    const verdict = reconcile(verdicts[index], placed[index], shown)
    return { span, verdict: rendering.text ? withCode(verdict, text.slice(...span)) : verdict }
  })
  return {
    text: rendering.text,
    claims,
    kept: claims.map(({ kept }) => kept),
    sections,
    whole: guaranteeForWhole(verdicts, guarantee),
    warnings: warningsOn(claims.length, found.length, gate.calibration),
  }
}

function warningsOn(claims: number, sections: number, calibration: Calibration): string[] {
  const { turns } = calibration.guarantee
  const most = Math.max(1, calibration.profile.mostClaims)
  if (turns === undefined) return claims > 2 * most ? [tooLong(most)] : []
  if (sections <= turns) return []
  return [
    `This report has ${sections} sections, and the calibration covers only the first ${turns}. ` +
      `To cover them all, fit with --turns ${sections}.`,
  ]
}

function tooLong(most: number): string {
  return (
    `This report is far longer than any calibration example: those had at most ${most} claims. ` +
    'It was checked in sections. Calibrate on sections of such reports to be sure of the guarantee.'
  )
}

type Decided = PlacedClaim & { kept: boolean }

function placeClaims({ span, headers }: Section, verdict: Verdict): Decided[] {
  const { status, claims, threshold } = verdict
  if (claims.length === 0) {
    return status === 'checked' ? [] : [{ text: '', span, kept: status === 'unchecked' }]
  }
  const [offset, end] = span
  return claims.map(({ text, span: [from, to] = [0, end - offset], score, kept }) => {
    // A heading that passed and went for want of text under it may have some in the next section.
    const mayReturn = headers.includes(offset + from) && threshold !== undefined
    return {
      text,
      span: [offset + from, offset + to],
      kept: kept || (mayReturn && keeps(score, readThreshold(threshold))),
    }
  })
}

/** Brings a section's verdict into line with the report as it was rendered. */
function reconcile(verdict: Verdict, decided: readonly Decided[], shown: () => string): Verdict {
  if (verdict.claims.every(({ kept }, index) => kept === decided[index].kept)) return verdict
  const { reason, ...rest } = verdict
  const claims = verdict.claims.map((claim, index) => ({ ...claim, kept: decided[index].kept }))
  const kept = claims.filter((claim) => claim.kept).length
  const outcome: Partial<Verdict> =
    kept > 0
      ? { status: 'checked' }
      : { status: 'withheld', reason: reason ?? 'Nothing was left under its heading.' }
  return { ...rest, ...outcome, text: shown(), claims, kept, removed: claims.length - kept }
}

/** In a report, code stays even where all the prose around it goes. */
function withCode(verdict: Verdict, section: string): Verdict {
  if (verdict.status !== 'withheld' || verdict.claims.length === 0) return verdict
  const { unchecked } = splitSentences(section, LOOSE_LIMITS)
  return unchecked.length > 0 ? { ...verdict, unchecked } : verdict
}

function indexEdits(edits: readonly Edit[]): (span: Span) => Edit[] {
  const spans = edits.map(({ span }) => span)
  const bySpan = new Map(edits.map((edit) => [edit.span, edit]))
  return (span) => overlapping(spans, span).flatMap((each) => bySpan.get(each) ?? [])
}
