import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import {
  admitContent,
  contentOf,
  dropLeaks,
  hasUnknownProse,
  textsIn,
  writeContent,
} from '../answer/content.ts'
import { ExtrasFilter } from '../answer/extras.ts'
import type { Part } from '../answer/parts.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject } from '../json.ts'

/** These are filtered, or repeat the request. */
const RESPONSE_FIELDS = new Set([
  'id',
  'object',
  'model',
  'status',
  'output',
  'output_text',
  'error',
  'usage',
  'instructions',
  'metadata',
  'prompt',
  'text',
  'tools',
])
const ITEM_FIELDS = new Set(['id', 'type', 'role', 'status'])
const MESSAGE_FIELDS = new Set([...ITEM_FIELDS, 'content'])

export const isToolType = (type: unknown): boolean =>
  /_call|mcp_|tool|program|compaction/.test(String(type))

export function itemsOf({ output }: JsonObject): JsonObject[] {
  if (Array.isArray(output) && output.every(isObject)) return output
  throw unreadable('it has no list of "output" items')
}

export function partsOfResponse(response: JsonObject): Part[] {
  const messages = itemsOf(response).filter(({ type }) => type === 'message')
  return messages.flatMap(({ content }) => textsIn(contentOf(content)))
}

/** A reasoning item stays, less its words: a client must send it back to go on from a tool call. */
export function admitReasoning(item: JsonObject, extras: ExtrasFilter): JsonObject {
  const hasWords = isPresent(item.summary) || isPresent(item.content)
  if (hasWords ? extras.admits('reasoning') : extras.allows('reasoning')) return item
  const { id, type, status, encrypted_content } = item
  return { id, type, status, encrypted_content, summary: [] }
}

function admitItem(item: JsonObject, extras: ExtrasFilter): JsonObject {
  if (item.type === 'reasoning') return admitReasoning(item, extras)
  if (item.type === 'message') {
    item.content = admitContent(contentOf(item.content), extras)
    if (hasUnknownProse(item, MESSAGE_FIELDS)) extras.passed.add('other')
  } else extras.passed.add(isToolType(item.type) ? 'tool-call' : 'other')
  return item
}

/** All the messages of a response are one answer, with one verdict. */
export async function filterResponse(
  response: JsonObject,
  checker: Checker,
  answer = new Answer(checker, response.model),
  extras = new ExtrasFilter(checker.settings),
): Promise<Filtered> {
  const items = itemsOf(response).map((item) => admitItem(item, extras))
  response.output = items
  const filtered = await answer.finish(partsOfResponse(response), extras)
  const cut = [...filtered.parts]
  for (const item of filtered.isChanged ? items : []) {
    if (item.type === 'message') {
      writeContent(contentOf(item.content), cut, filtered)
      dropLeaks(item, MESSAGE_FIELDS, filtered)
    } else if (item.type !== 'reasoning' && !isToolType(item.type)) {
      dropLeaks(item, ITEM_FIELDS, filtered)
    }
  }
  if ('output_text' in response) {
    response.output_text = filtered.parts.map(({ text }) => text).join('')
  }
  dropLeaks(response, RESPONSE_FIELDS, filtered)
  response.claimgate = { choices: [filtered.verdict] }
  return filtered
}
