import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import { admitContent, contentOf, textsIn, writeContent } from '../answer/content.ts'
import { ExtrasFilter } from '../answer/extras.ts'
import type { Part } from '../answer/parts.ts'
import { errorIn, unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, stringsIn } from '../json.ts'
import { readSource } from '../sources.ts'

/** These are filtered, or repeat the request. */
const RESPONSE_FIELDS = new Set([
  'id',
  'object',
  'model',
  'status',
  'output',
  'output_text',
  'error',
  'conversation',
  'instructions',
  'metadata',
  'previous_response_id',
  'prompt',
  'prompt_cache_key',
  'prompt_cache_options',
  'prompt_cache_retention',
  'safety_identifier',
  'service_tier',
  'text',
  'tool_choice',
  'tools',
  'truncation',
  'user',
])
const WITH_SETTINGS = new Set([...RESPONSE_FIELDS, 'reasoning'])
const ITEM_FIELDS = new Set(['id', 'type', 'role', 'status', 'phase'])
const MESSAGE_FIELDS = new Set([...ITEM_FIELDS, 'content'])

/** `reasoning` repeats the request's settings, unless a gateway has put the model's words there. */
export function knownFieldsOf({ reasoning }: JsonObject): ReadonlySet<string> {
  return /\s|\P{ASCII}/u.test(stringsIn(reasoning)) ? RESPONSE_FIELDS : WITH_SETTINGS
}

export const isToolType = (type: unknown): boolean =>
  /_call|mcp_|tool|program|compaction/.test(String(type))

/** A call that the client must answer before the model goes on. */
export const isClientCall = ({ type }: JsonObject): boolean =>
  /^((function|custom_tool|computer|local_shell|shell|apply_patch)_call|mcp_approval_request)$/.test(
    String(type),
  )

/** What an item brought from outside the model, whatever its type. */
export function resultOf(item: JsonObject): unknown {
  const { type, output, outputs, results, result, content, action } = item
  if (/^(message|reasoning|image_generation_call|compaction)$/.test(String(type))) return undefined
  return (
    output ??
    outputs ??
    results ??
    result ??
    content ??
    (isObject(action) ? action.results : undefined)
  )
}

export function itemsOf({ output }: JsonObject): JsonObject[] {
  if (Array.isArray(output) && output.every(isObject)) return output
  throw unreadable('it has no list of "output" items')
}

/** Whether the response stops for the client to run a tool. A call that has its output is over. */
function awaitsTool(items: readonly JsonObject[]): boolean {
  const isAnswered = ({ call_id: id }: JsonObject): boolean =>
    items.some(({ type, call_id }) => call_id === id && String(type).endsWith('_output'))
  return items.some((item) => isClientCall(item) && !isAnswered(item))
}

export function partsOfResponse(response: JsonObject): Part[] {
  const items = itemsOf(response)
  const isMessage = ({ type }: JsonObject): boolean => type === 'message'
  const lastMessage = items.findLastIndex(isMessage)
  const lastTool = items.findLastIndex(({ type }, at) => at < lastMessage && isToolType(type))
  const isStep = awaitsTool(items)
  return items.flatMap((item, at) => {
    const isRemark = item.phase ? item.phase === 'commentary' : isStep || at < lastTool
    return isMessage(item) ? textsIn(contentOf(item.content), isRemark) : []
  })
}

/** All that a provider needs of a reasoning item, unless it has the reasoning as plain `content`. */
export function withoutWords(item: JsonObject): JsonObject {
  const { id, type, status, encrypted_content, signature, format } = item
  return { id, type, status, encrypted_content, signature, format, summary: [] }
}

/** A reasoning item always stays, since a client must send it back to go on from a tool call. */
function admitReasoning(item: JsonObject, extras: ExtrasFilter, passes: boolean): JsonObject {
  const { summary, content } = item
  if (extras.callsTool || (passes && (isPresent(summary) || isPresent(content)))) {
    extras.passed.add('reasoning')
  }
  if (passes) return item
  const stays = extras.callsTool && isPresent(content)
  for (const words of stays ? [summary] : [summary, content]) {
    if (isPresent(words)) extras.noteRemoved(words)
  }
  return stays ? { ...withoutWords(item), content } : withoutWords(item)
}

function admitItem(item: JsonObject, extras: ExtrasFilter, { settings }: Checker): JsonObject {
  if (item.type === 'reasoning') return admitReasoning(item, extras, settings.reasoning === 'pass')
  if (item.type === 'message') {
    item.content = admitContent(contentOf(item.content), extras)
    extras.watch(item, MESSAGE_FIELDS)
  } else if (isToolType(item.type)) extras.passed.add('tool-call')
  else {
    extras.passed.add('other')
    extras.watch(item, ITEM_FIELDS)
  }
  return item
}

/** An error, less the further fields in which some servers put the failed answer. */
export function withPlainError(response: JsonObject): JsonObject {
  if (!isPresent(response.error)) return response
  const { code, message } = errorIn(response.error)
  return Object.assign(response, { error: { code, message } })
}

/** All the messages of a response are one answer, with one verdict. */
export async function filterResponse(
  response: JsonObject,
  checker: Checker,
  answer = new Answer(checker, response.model),
  extras = new ExtrasFilter(checker.settings),
): Promise<Filtered> {
  const given = itemsOf(response)
  const tools = given.filter(({ type }) => isToolType(type))
  answer.addSources(tools.map((item) => readSource(resultOf(item))))
  extras.callsTool = awaitsTool(tools)
  const items = given.map((item) => admitItem(item, extras, checker))
  response.output = items
  extras.watch(withPlainError(response), knownFieldsOf(response))
  const filtered = await answer.finish(partsOfResponse(response), extras, response.id)
  const cut = [...filtered.parts]
  for (const item of filtered.isChanged ? items : []) {
    if (item.type === 'message') writeContent(contentOf(item.content), cut, filtered)
  }
  if ('output_text' in response) {
    response.output_text = filtered.parts.map(({ text }) => text).join('')
  }
  response.claimgate = { choices: [filtered.verdict] }
  return filtered
}
