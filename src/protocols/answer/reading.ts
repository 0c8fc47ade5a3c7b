// From the text that a model wrote to the prose that is checked, and back.

import type { Edit, Span } from '../../claims/claim.ts'
import { applyEdits } from '../../claims/edits.ts'
import { splitSentences } from '../../claims/sentences.ts'
import type { PolicySettings } from '../../core/policy.ts'
import { findThinking, hasThinkingTag } from '../../core/thinking.ts'
import type { Limits } from '../limits.ts'
import { type CutPart, cutParts, joinParts, type Part, replacePart } from './parts.ts'
import { editJsonAnswer, isJsonText, readJsonAnswer } from './structured.ts'

/** What a request says about the form of its answer. */
export interface Form {
  wantsJson: boolean
  /** The JSON Schema that the answer must fit. */
  schema?: unknown
  /** The answer's opening words, which the client wrote and the model goes on from. */
  prefill?: string
}

export interface ReadingOptions {
  settings: Pick<PolicySettings, 'jsonFields' | 'reasoning'>
  limits: Pick<Limits, 'depth'>
  question: Form
}

export interface Reading {
  /** What is checked. */
  prose: readonly Part[]
  /** The reasoning that was in the text. */
  thinking: string
  /** Whether that had no opening tag, so that a stream could not have told it from the answer. */
  isUnopened: boolean
  /** `invalid`: JSON was asked for, and this is not. `partly`: some of its values go unchecked. */
  json?: 'invalid' | 'partly' | 'wholly'
  /** Takes each of `prose` as filtered, and gives the model's parts. Undefined if that cuts the prefill. */
  write(cut: CutPart[]): CutPart[] | undefined
  /** The model's parts, with `text` in the first one's place. */
  replace(text: string): CutPart[]
}

/** One step from the model's parts towards the prose, and the way back. */
interface Layer<Written = CutPart[]> {
  parts: readonly Part[]
  write(cut: CutPart[]): Written
}

const unchanged = (parts: readonly Part[]): Layer => ({ parts, write: (cut) => cut })

/** Takes edits of a text that has lost the `gaps`, and gives them as edits of the whole text. */
function editAround(gaps: readonly Edit[], edits: readonly Edit[], keepsGaps: boolean): Edit[] {
  const place = (index: number, isStart: boolean): number =>
    gaps.reduce(
      (at, { span: [from, to] }) => (from < at || (isStart && from === at) ? at + to - from : at),
      index,
    )
  const moved = edits.map(({ span: [from, to], text }): Edit => {
    const start = place(from, true)
    return { span: [start, Math.max(start, place(to, false))], text }
  })
  if (keepsGaps) return moved
  const isInside = ([from, to]: Span): boolean =>
    moved.some(({ span }) => span[0] <= from && to <= span[1])
  return [...moved, ...gaps.filter(({ span }) => !isInside(span))].sort(
    (first, second) => first.span[0] - second.span[0] || first.span[1] - second.span[1],
  )
}

function setThinkingAside(
  parts: readonly Part[],
  { settings, limits, question: { prefill = '' } }: ReadingOptions,
): Layer & Pick<Reading, 'thinking' | 'isUnopened'> {
  const whole = joinParts(parts)
  const startsInside = prefill !== '' && findThinking(prefill).isOpen
  const hasTag = hasThinkingTag(whole.text)
  if (!startsInside && (!hasTag || isJsonText(whole.text, limits.depth))) {
    return { parts, write: (cut) => cut, thinking: '', isUnopened: false }
  }
  const found = findThinking(whole.text)
  const spans: Span[] = startsInside && !hasTag ? [[0, whole.text.length]] : found.spans
  const rest = cutParts(
    whole,
    spans.map((span) => ({ span, text: '' })),
  )
  return {
    parts: parts.map((part, index) => ({ ...part, text: rest[index].text })),
    thinking: spans.map((span) => whole.text.slice(...span)).join('\n'),
    isUnopened: found.isUnopened,
    write: (cut) =>
      parts.map(({ text }, index) => {
        const edits = editAround(rest[index].edits, cut[index].edits, settings.reasoning === 'pass')
        return { text: applyEdits(text, [0, text.length], edits), edits }
      }),
  }
}

/** The part of a prefill that the model's text cannot be read without. */
function findLead(prefill: string, text: string): string {
  const said = prefill.slice(findThinking(prefill).spans.at(-1)?.[1] ?? 0)
  // Some servers repeat the prefill, and some take it for a finished turn.
  const startsAnew = /\p{Sentence_Terminal}\s*$/u.test(said) && /^\p{Lu}/u.test(text)
  if (text.trim() === '' || text.startsWith(said) || startsAnew) return ''
  if (/^\s*([{[]|```)/.test(said)) return said
  const { claims, unchecked } = splitSentences(said + text)
  const across = [...claims, ...unchecked].find(
    ({ span }) => span && span[0] < said.length && span[1] > said.length,
  )
  return across?.span ? said.slice(across.span[0]) : ''
}

/** A continuation is checked together with the sentence that it ends. */
function joinPrefill(parts: readonly Part[], prefill = ''): Layer<CutPart[] | undefined> {
  const lead = prefill === '' || parts.length === 0 ? '' : findLead(prefill, parts[0].text)
  if (lead === '') return unchanged(parts)
  const [first, ...others] = parts
  return {
    parts: [{ ...first, text: lead + first.text }, ...others],
    write([{ text, edits }, ...rest]): CutPart[] | undefined {
      if (!text.startsWith(lead)) return undefined
      const own = text.slice(lead.length)
      if (edits.some(({ span }) => span[0] < lead.length)) return [replacePart(first, own), ...rest]
      const moved = edits.map(({ span: [from, to], text: added }): Edit => {
        return { span: [from - lead.length, to - lead.length], text: added }
      })
      return [{ text: own, edits: moved }, ...rest]
    },
  }
}

/** Remarks are prose, even when the answer that follows them is JSON. */
function openJson(parts: readonly Part[], options: ReadingOptions): Layer & Pick<Reading, 'json'> {
  const { settings, limits, question } = options
  const remarks = parts.filter(({ isRemark }) => isRemark)
  const isAllRemarks = remarks.length === parts.length
  const aside = isAllRemarks ? [] : remarks
  const own = aside.length === 0 ? parts : parts.filter(({ isRemark }) => !isRemark)
  const whole = joinParts(own)
  const { wantsJson, schema } = question
  const rules = { names: settings.jsonFields, wantsJson, schema, maxDepth: limits.depth }
  const json = readJsonAnswer(whole.text, rules)
  if (!json) {
    const isInvalid = wantsJson && !isAllRemarks && whole.text.trim() !== ''
    return { parts, write: (cut) => cut, json: isInvalid ? 'invalid' : undefined }
  }
  const { fields } = json
  return {
    parts: [
      ...aside,
      ...fields.map((field) => (isAllRemarks ? { ...field, isRemark: true } : field)),
    ],
    json: json.hasOthers ? 'partly' : 'wholly',
    write(cut): CutPart[] {
      const written = cutParts(whole, editJsonAnswer(fields, cut.slice(aside.length)))
      return parts.map((part) =>
        aside.includes(part) ? cut[aside.indexOf(part)] : written[own.indexOf(part)],
      )
    },
  }
}

export function readAnswer(parts: readonly Part[], options: ReadingOptions): Reading {
  const said = setThinkingAside(parts, options)
  const joined = joinPrefill(said.parts, options.question.prefill)
  const opened = openJson(joined.parts, options)
  return {
    prose: opened.parts,
    thinking: said.thinking,
    isUnopened: said.isUnopened,
    json: opened.json,
    write(cut): CutPart[] | undefined {
      const own = joined.write(opened.write(cut))
      return own && said.write(own)
    },
    replace: (text) => said.write(said.parts.map((part, at) => replacePart(part, at ? '' : text))),
  }
}
