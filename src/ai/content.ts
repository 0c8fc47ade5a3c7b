// Filters what a model of the AI SDK gives: a list of parts, and the provider's metadata.

import type { Edit } from '../claims/claim.ts'
import { moveSpan } from '../claims/edits.ts'
import type { Answer, Filtered } from '../protocols/answer/checker.ts'
import { moveAnnotations } from '../protocols/answer/content.ts'
import { blankQuotes, type ExtrasFilter, isQuoting } from '../protocols/answer/extras.ts'
import type { Part } from '../protocols/answer/parts.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../protocols/json.ts'
import { readSource } from '../protocols/sources.ts'

/** Ids and signatures, which a provider needs back and which hold no words. */
const OPAQUE_FIELDS = new Set([
  'itemId',
  'responseId',
  'phase',
  'signature',
  'redactedData',
  'reasoningEncryptedContent',
  'thoughtSignature',
])
const TEXT_FIELDS = new Set([...OPAQUE_FIELDS, 'annotations'])
const PART_FIELDS = new Set(['type', 'id', 'kind', 'mediaType', 'data'])

export function kindOf({ type }: JsonObject): string {
  if (type === 'text' || type === 'source') return type
  return /^reasoning/.test(String(type))
    ? 'reasoning'
    : /^tool-/.test(String(type))
      ? 'tool-call'
      : 'other'
}

export const isClientCall = ({ type, providerExecuted }: JsonObject): boolean =>
  type === 'tool-approval-request' ||
  ((type === 'tool-call' || type === 'tool-input-start') && providerExecuted !== true)

/** Each provider has its own object, under its name. */
const listMetadata = ({ providerMetadata: all }: JsonObject): JsonObject[] =>
  objectsIn(isObject(all) ? Object.values(all) : [])

/** With a copy of the metadata, since the filter deletes from that. */
function copy(part: JsonObject): JsonObject {
  const { providerMetadata } = part
  return providerMetadata
    ? { ...part, providerMetadata: structuredClone(providerMetadata) }
    : { ...part }
}

/** Reasoning that is removed leaves its id and signature, if it has any. */
export function admitPart(given: JsonObject, extras: ExtrasFilter): JsonObject | undefined {
  const kind = kindOf(given)
  if (kind === 'tool-call') return extras.admits(kind) ? given : undefined
  const part = copy(given)
  if (kind === 'other') extras.watch(part, PART_FIELDS)
  if (kind === 'text') for (const each of listMetadata(part)) extras.watch(each, TEXT_FIELDS)
  if (extras.admits(kind === 'source' ? 'other' : kind, part.text)) return part
  const metadata = listMetadata(part)
  for (const each of metadata)
    for (const name in each) if (!OPAQUE_FIELDS.has(name)) delete each[name]
  return part.type === 'reasoning' && metadata.some(isPresent) ? { ...part, text: '' } : undefined
}

function listTexts(content: readonly JsonObject[], isStep: boolean): Part[] {
  const lastText = content.findLastIndex(({ type }) => type === 'text')
  const lastTool = content.findLastIndex(({ type }, at) => at < lastText && type === 'tool-result')
  return content.flatMap((part, at) => {
    if (part.type !== 'text') return []
    const phase = listMetadata(part).find((each) => each.phase)?.phase
    const isRemark = phase ? phase === 'commentary' : isStep || at < lastTool
    const follows = !phase && at > 0 && ['text', 'source'].includes(kindOf(content[at - 1]))
    return { text: String(part.text), follows, isRemark }
  })
}

/** What the provider's own tools found. Of a web page that comes encrypted, that is what is cited. */
export function listSources(content: readonly JsonObject[]): string[] {
  const results = content.filter(({ type }) => type === 'tool-result')
  const cited = content.filter(({ sourceType }) => sourceType === 'url' && results.length > 0)
  const quotes = cited.flatMap(listMetadata).map(({ citedText }) => citedText)
  return [...results.map(({ result }) => result), ...quotes].map(readSource)
}

function moveCitations(
  citations: unknown,
  edits: readonly Edit[],
  filtered: Filtered,
): JsonObject[] {
  if (filtered.verdict.status === 'withheld') return []
  return objectsIn(citations).flatMap<JsonObject>((citation) => {
    const { startIndex: start, endIndex: end } = citation
    if (isQuoting(citation, filtered.leaks)) return []
    if (typeof start !== 'number' || typeof end !== 'number') return citation
    const span = moveSpan([start, end], edits)
    return span ? { ...citation, startIndex: span[0], endIndex: span[1] } : []
  })
}

function writeParts(parts: readonly (JsonObject | undefined)[], filtered: Filtered): void {
  const cut = [...filtered.parts]
  for (const part of parts) {
    if (part?.type === 'source')
      Object.assign(part, blankQuotes(part, filtered.leaks), { type: 'source' })
    if (part?.type !== 'text') continue
    const { text, edits } = cut.shift() ?? { text: '', edits: [] }
    part.text = text
    if (part.citations) part.citations = moveCitations(part.citations, edits, filtered)
    for (const each of listMetadata(part)) {
      if (each.annotations) each.annotations = moveAnnotations(each.annotations, edits, filtered)
    }
  }
}

export interface FilteredContent {
  /** Each part as it may be shown, or undefined for one that went. */
  parts: (JsonObject | undefined)[]
  /** The text that follows the remarks. */
  finalText: string
  /** With the verdict. */
  providerMetadata: JsonObject
}

/** `result` has the call's own metadata, and `id` is that of the provider's reply. */
export async function filterContent(
  content: readonly JsonObject[],
  { result, id }: { result: JsonObject; id: unknown },
  answer: Answer,
  extras: ExtrasFilter,
): Promise<FilteredContent> {
  answer.addSources(listSources(content))
  extras.callsTool = content.some(isClientCall)
  const parts = content.map((part) => admitPart(part, extras))
  const own = copy({ providerMetadata: result.providerMetadata })
  for (const each of listMetadata(own)) extras.watch(each, OPAQUE_FIELDS)
  const texts = listTexts(content, extras.callsTool)
  const filtered = await answer.finish(texts, extras, id)
  if (filtered.isChanged) writeParts(parts, filtered)
  const final = filtered.parts.filter((_, at) => !texts[at].isRemark)
  return {
    parts: parts.map((part) => (part?.type === 'text' && part.text === '' ? undefined : part)),
    finalText: final.map(({ text }) => text).join(''),
    providerMetadata: { ...(own.providerMetadata as object), claimgate: filtered.verdict },
  }
}
