import pLimit from 'p-limit'
import * as z from 'zod'
import type { Edit, RulesVersion, Span } from '../claims/claim.ts'
import { applyEdits } from '../claims/edits.ts'
import { LOOSE_LIMITS } from '../claims/limits.ts'
import { render } from '../claims/render.ts'
import { splitSentences } from '../claims/sentences.ts'
import { overlapping } from '../claims/spans.ts'
import { dropRemovedCode } from '../claims/write/introduced.ts'
import { keeps } from '../core/answer.ts'
import type { Calibration } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import type { Gate, GateOptions } from '../core/gate.ts'
import { withoutShadow } from '../core/policy.ts'
import { readThreshold } from '../core/threshold.ts'
import type { Verdict } from '../core/verdict.ts'
import { addUnchecked } from '../core/verdict.ts'
import {
  excludeUnchecked,
  guaranteeForWhole,
  recommendShare,
  type WholeGuarantee,
} from '../core/whole-report.ts'
import { InputError, parseInput, parseOptions, type SpellOption, spellInCode } from '../errors.ts'
import { endRedline, REDLINE_START } from '../formats/html/redline-page.ts'
import type { Decisions, Document, DocumentFormat } from '../formats/reports/document.ts'
import { joinSources } from '../formats/reports/places.ts'
import { looksLikeHtml } from '../formats/reports/read.ts'
import type { PlacedVerdict } from '../formats/reports/review.ts'
import { createGate } from '../library.ts'
import { createReviewer } from './review.ts'
import { findSections, type Section } from './sections.ts'
import { countItem, emptyTally, type FilteredItem } from './tally.ts'
import { type Decided, tieNotes, tieSections } from './ties.ts'

export interface CheckedReport extends Decisions {
  sections: PlacedVerdict[]
  whole: WholeGuarantee
  warnings: string[]
  /** What the gate shows if nothing is left. */
  fallback: string
}

/** What holds for every section. `id` names the report. */
export type ReportSetting = Pick<Example, 'prompt' | 'context' | 'group' | 'features'> & {
  id: string
}

/** What `filterReport` takes beside a calibration or a gate. */
interface ReportInput extends Pick<Example, 'prompt' | 'group' | 'features'> {
  /** The sources that the report should rest on, as one text or several. */
  context?: string | readonly string[]
  /** By default HTML if the report starts like a page, and Markdown if not. */
  format?: DocumentFormat
  /** Names the report in verdicts, errors and the redline. */
  id?: string
  /** Whether to give a redline too. */
  redline?: boolean
}

export type ReportOptions = ReportInput &
  ((Omit<GateOptions, 'mode'> & { mode?: 'enforce' | 'flag' }) | { gate: Gate; fallback?: string })

export interface FilteredReport {
  /** The report in its own format, less what was removed. The fallback, if that is all of it. */
  text: string
  /** A verdict for each section, in order. Its spans count from the start of the section. */
  sections: Verdict[]
  /** What holds for the whole report, which is less than holds for each section. */
  guarantee: WholeGuarantee
  /** Reasons to doubt that the report is like the calibration's examples. */
  warnings: string[]
  /** An HTML page that shows what went and why. It holds the removed text. */
  redline?: string
}

/** Enough to keep a judge busy. */
const SECTIONS_AT_ONCE = 8

const reportInputSchema = z.object({
  context: z.union([z.string(), z.array(z.string())]).default([]),
  format: z.enum(['markdown', 'text', 'html']).optional(),
  id: z.string().default('report'),
  redline: z.boolean().optional(),
})

/**
 * Removes the doubtful claims from a report in Markdown, plain text or HTML, section by section.
 * To filter many, make one gate and pass it as `gate`.
 *
 * @example
 * const report = await filterReport(markdown, { calibration, context: [pricing, terms] })
 * console.log(report.text, report.guarantee.statement)
 */
export async function filterReport(text: string, options: ReportOptions): Promise<FilteredReport> {
  parseInput(z.string(), text, 'The report')
  const { context, format, id, redline } = parseOptions(reportInputSchema, options)
  const { prompt, group, features } = options
  const fallback =
    'gate' in options ? parseInput(z.string().optional(), options.fallback, 'fallback') : undefined
  const sources = joinSources(
    [context].flat().map((source, index) => ({
      text: source,
      places: [{ start: 0, file: `source ${index + 1}`, line: 1 }],
    })),
  )
  const setting = { prompt, group, features, id, fallback, context: sources.text || undefined }
  // The HTML parser is large, and most programs never filter a report.
  const { openDocument } = await import('../formats/reports/document.ts')
  const kind = format ?? (looksLikeHtml(text) ? 'html' : 'markdown')
  const filter = (gate: Gate): Promise<FilteredDocument<string>> =>
    filterDocument(openDocument(text, kind, id, gate.planWriting(prompt)), setting, gate)
  const filtered = await ('gate' in options ? filter(options.gate) : withGate(options, filter))
  const tally = emptyTally()
  countItem(tally, filtered, id)
  return {
    text: filtered.write(),
    sections: filtered.parts.map(({ verdict }) => verdict),
    guarantee: filtered.whole,
    warnings: Object.keys(tally.warnings),
    ...(redline && {
      redline:
        REDLINE_START + (await createReviewer(sources).writeRedline(filtered, id)) + endRedline(),
    }),
  }
}

async function withGate<Result>(
  options: GateOptions,
  task: (gate: Gate) => Promise<Result>,
): Promise<Result> {
  const gate = createGate({ ...options, mode: withoutShadow(options.mode) })
  await gate.ready()
  return task(gate).finally(gate.close)
}

/** For `catch`: the gate does not know where its input came from. */
export function locateAt(where: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof InputError ? error.locate(where) : error
  }
}

type FilteredDocument<Output> = FilteredItem<Output> & { whole: WholeGuarantee }

export async function filterDocument<Output>(
  document: Document<Output>,
  { fallback, ...setting }: ReportSetting & { fallback?: string },
  gate: Gate,
  spell?: SpellOption,
): Promise<FilteredDocument<Output>> {
  const { text, unchecked, notes, track } = document
  const report = await checkReport(text, { ...setting, notes }, gate, spell).catch(
    locateAt(setting.id),
  )
  const { sections, warnings } = report
  const whole = document.unchecked.length > 0 ? excludeUnchecked(report.whole) : report.whole
  const parts = sections.map(({ span, verdict }, index) => {
    const place = { file: setting.id, section: index + 1, sections: sections.length, span }
    return {
      title: `Section ${index + 1} of ${sections.length}`,
      original: document.text.slice(...span),
      verdict: { ...verdict, report: { ...place, guarantee: whole, warnings } },
    }
  })
  return {
    parts,
    whole,
    write: () => document.write(report, fallback ?? report.fallback),
    report: {
      ...{ text, sections, unchecked, warnings },
      mode: report.flagged ? 'flag' : 'enforce',
      statement: whole.statement,
      asked: setting,
      track:
        track && ((review, summary) => track(report, fallback ?? report.fallback, review, summary)),
    },
  }
}

/**
 * Checks a Markdown or plain report section by section, as the turns of one conversation, and then
 * renders it once, so that lists and headings come out right across the sections' borders.
 */
export async function checkReport(
  text: string,
  { id, notes = [], ...setting }: ReportSetting & Pick<Document, 'notes'>,
  gate: Gate,
  spell: SpellOption = spellInCode,
): Promise<CheckedReport> {
  const { profile, guarantee } = gate.calibration
  const most = Math.max(1, profile.mostClaims)
  const writing = gate.planWriting(setting.prompt)
  const found = findSections(text, { most, usual: profile.usualClaims }, writing.version)
  const check = ({ span }: Section, turn: number): Promise<Verdict> =>
    gate.filter(
      {
        ...setting,
        id: found.length === 1 ? id : `${id}#${turn + 1}`,
        response: text.slice(...span),
        conversation: id,
        turn,
      },
      { isSection: true },
    )
  const limit = pLimit(SECTIONS_AT_ONCE)
  const verdicts = await Promise.all(found.map((section, turn) => limit(check, section, turn)))
  const placed = found.map((section, index) => placeClaims(section, verdicts[index]))
  const claims = placed.flat()
  if (gate.calibration.score.reading && found.length > 1) {
    tieSections(text, claims, new Set(found.flatMap(({ headers }) => headers)), setting)
  }
  tieNotes(claims, notes)
  const rendering = render(
    text,
    claims,
    claims.map(({ kept }) => kept),
    writing,
  )
  for (const index of rendering.orphans) claims[index].kept = false
  const editsIn = indexEdits(rendering.edits)
  const sections = found.map(({ span }, index) => {
    const shown = (): string => applyEdits(text, span, editsIn(span)).trim()
    const verdict = reconcile(verdicts[index], placed[index], shown, writing.cuts === 'flagged')
    return {
      span,
      verdict: rendering.text
        ? withCode(verdict, text.slice(...span), {
            edits: editsIn(span),
            offset: span[0],
            version: writing.version,
          })
        : verdict,
    }
  })
  return {
    ...rendering,
    claims,
    kept: claims.map(({ kept }) => kept),
    sections,
    fallback: gate.chooseFallback(text, setting.prompt),
    whole: guaranteeForWhole(
      sections.map(({ verdict }) => verdict),
      guarantee,
      spell,
    ),
    warnings: warningsOn(claims.length, found.length, gate.calibration, spell),
  }
}

function warningsOn(
  claims: number,
  sections: number,
  calibration: Calibration,
  spell: SpellOption,
): string[] {
  if (calibration.starter) return []
  const { turns } = calibration.guarantee
  const most = Math.max(1, calibration.profile.mostClaims)
  if (turns === undefined) return claims > 2 * most ? [tooLong(most)] : []
  if (sections <= turns) return []
  return [
    `This report has ${sections} sections, and the calibration covers only the first ${turns}. ` +
      `To cover them all, fit with ${spell('turns', sections)}, which may keep far less. ${recommendShare(spell)}`,
  ]
}

function tooLong(most: number): string {
  return (
    `This report is far longer than any calibration example: those had at most ${most} claims. ` +
    'It was checked in sections. Calibrate on sections of such reports to be sure of the guarantee.'
  )
}

function placeClaims({ span, headers }: Section, verdict: Verdict): Decided[] {
  const { status, claims, threshold } = verdict
  if (claims.length === 0) {
    return status === 'checked' || status === 'screened'
      ? []
      : [{ text: '', span, kept: status === 'unchecked' }]
  }
  const [offset, end] = span
  return claims.map(
    ({ text, span: [from, to] = [0, end - offset], score, kept, assertsNothing }) => {
      // A heading that passed and went for want of text under it may have some in the next section.
      // A footer belongs to the whole report.
      const isFrame = headers.includes(offset + from) || (assertsNothing && status === 'withheld')
      const mayReturn = isFrame === true && threshold !== undefined
      return {
        text,
        span: [offset + from, offset + to],
        kept: kept || (mayReturn && keeps(score, readThreshold(threshold))),
      }
    },
  )
}

/** Brings a section's verdict into line with the report as it was rendered. */
function reconcile(
  verdict: Verdict,
  decided: readonly Decided[],
  shown: () => string,
  flags: boolean,
): Verdict {
  if (verdict.claims.every(({ kept }, index) => kept === decided[index].kept)) return verdict
  const { reason, ...rest } = verdict
  const claims = verdict.claims.map((claim, index) => ({ ...claim, kept: decided[index].kept }))
  const kept = claims.filter((claim) => claim.kept).length
  const outcome: Partial<Verdict> =
    kept > 0 || flags
      ? { status: verdict.guarantee ? 'checked' : 'screened' }
      : { status: 'withheld', reason: reason ?? 'Nothing was left under its heading.' }
  return { ...rest, ...outcome, text: shown(), claims, kept, removed: claims.length - kept }
}

/** In a report, code that no lost claim took with it stays, even in a section that is withheld. */
function withCode(
  verdict: Verdict,
  section: string,
  { edits, offset, version }: { edits: readonly Edit[]; offset: number; version?: RulesVersion },
): Verdict {
  if (verdict.status !== 'withheld' || verdict.claims.length === 0) return verdict
  const { unchecked } = splitSentences(section, LOOSE_LIMITS, version)
  return addUnchecked({ ...verdict }, dropRemovedCode(unchecked, edits, offset))
}

function indexEdits(edits: readonly Edit[]): (span: Span) => Edit[] {
  const spans = edits.map(({ span }) => span)
  const bySpan = new Map(edits.map((edit) => [edit.span, edit]))
  return (span) => overlapping(spans, span).flatMap((each) => bySpan.get(each) ?? [])
}
