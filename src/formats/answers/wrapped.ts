import type { Verdict } from '../../core/verdict.ts'
import type { Column } from '../fields/names.ts'
import { ALTERNATIVES, joinTexts } from '../fields/nested.ts'
import type { RecordTexts } from '../fields/texts.ts'
import { type Change, mapDeep, type Path } from '../json/paths.ts'

/** What a model's reply carries beside its text, and may give a removed claim away. */
const TELLTALE = /^(logprobs|reasoning|reasoning_content|thinking|summary|annotations|citations)$/
/** A shorter claim, such as "Yes.", may stand elsewhere by chance. */
const SHORTEST_QUOTE = 16

function emptied(value: unknown): unknown {
  if (Array.isArray(value)) return value.length > 0 ? [] : value
  return typeof value === 'string' ? '' : null
}

/** Whether this is the text of a second or later choice, which nothing has checked. */
function isAlternative(path: Path): boolean {
  const at = path.findIndex((step) => ALTERNATIVES.test(String(step)))
  const isLater = path[at + 1] !== 0 || (typeof path[at + 2] === 'number' && path[at + 2] !== 0)
  return at >= 0 && isLater && /^(content|text)$/.test(String(path.at(-1)))
}

/**
 * A record's values with the filtered answer in the place of the original, inside whatever wraps
 * it. Exports repeat an answer and graders quote it, so removed claims leave those places too.
 */
export function rewriteWrapped(
  values: readonly unknown[],
  columns: readonly Column[],
  { prompt = [], context, response = [] }: RecordTexts,
  verdict: Verdict,
): unknown[] {
  if (response.length === 0) return [...values]
  const original = joinTexts(response)
  const isChanged = verdict.text !== original
  const places = new Map(response.map(({ path, text }, at) => [path.join('\n'), { text, at }]))
  const sources = [...prompt, ...context]
  const sourcePlaces = new Set(sources.map(({ path }) => path.join('\n')))
  const quotes = verdict.claims
    .filter(({ kept, text }) => !kept && text.length >= SHORTEST_QUOTE)
    .map(({ text }) => text)
    .filter((quote) => !sources.some(({ text }) => text.includes(quote)))
  const replies = new Set(columns.filter(({ field }) => field === 'response').map((c) => c.index))
  const headers = new Map(columns.map(({ index, header }) => [index, header]))
  const change: Change = (value, path, holdsJson) => {
    const place = places.get(path.join('\n'))
    if (place && value === place.text) return !isChanged ? value : place.at > 0 ? '' : verdict.text
    const index = Number(path[0])
    if (replies.has(index) && isAlternative([headers.get(index) ?? '', ...path.slice(1)])) return ''
    if (!isChanged || sourcePlaces.has(path.join('\n'))) return value
    const isInReply = replies.has(index) || index === response[0].path[0]
    if (isInReply && TELLTALE.test(String(path.at(-1)))) return emptied(value)
    if (value === original) return verdict.text
    if (typeof value !== 'string' || holdsJson) return value
    return quotes.reduce((text, quote) => text.replaceAll(quote, ''), value)
  }
  const references = columns.filter(({ field }) => field === 'reference').map(({ index }) => index)
  return values.map((value, at) => (references.includes(at) ? value : mapDeep(value, change, [at])))
}
