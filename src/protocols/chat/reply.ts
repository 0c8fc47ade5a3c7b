import type { Edit } from '../../claims/claim.ts'
import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import {
  admitContent,
  contentOf,
  keptTokens,
  moveAnnotations,
  textsIn,
  writeContent,
} from '../answer/content.ts'
import { ExtrasFilter } from '../answer/extras.ts'
import type { Part } from '../answer/parts.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject } from '../json.ts'
import { listMessageSources, listReplySources } from './sources.ts'

type Choice = JsonObject & { message: JsonObject }

export const REPLY_FIELDS = new Set([
  'id',
  'object',
  'created',
  'model',
  'choices',
  'system_fingerprint',
  'service_tier',
])
const CHOICE_FIELDS = new Set(['index', 'message', 'logprobs', 'finish_reason'])
/** The fields of a message that hold something other than prose or reasoning, by kind. */
const KINDS = new Map([
  ['tool_calls', 'tool-call'],
  ['function_call', 'tool-call'],
  ['refusal', 'refusal'],
  ['audio', 'audio'],
])
export const MESSAGE_FIELDS = new Set(['role', 'content', 'annotations', ...KINDS.keys()])

export const callsTool = (message: JsonObject): boolean =>
  isPresent(message.tool_calls) || isPresent(message.function_call)

/** Deletes from a message, or from a delta, the kinds of thing that may not pass. */
export function siftMessage(message: JsonObject, extras: ExtrasFilter): void {
  for (const name in message) {
    const kind = KINDS.get(name)
    if (kind && isPresent(message[name]) && !extras.admits(kind, message[name]))
      delete message[name]
  }
}

/** A choice that a content filter stopped may have no message. */
function isChoice(choice: unknown): choice is Choice {
  if (!isObject(choice)) return false
  if (!choice.message && isPresent(choice.finish_reason) && !choice.text && !choice.delta) {
    choice.message = { role: 'assistant', content: null }
  }
  return isObject(choice.message)
}

export function choicesOf({ choices }: JsonObject): Choice[] {
  if (Array.isArray(choices) && choices.length > 0 && choices.every(isChoice)) return choices
  throw unreadable('it has no "choices" that each hold a "message"')
}

export function partsOfMessage(message: JsonObject): Part[] {
  const { content } = message
  const isRemark = callsTool(message)
  if (typeof content === 'string') return [{ text: content, isRemark }]
  return textsIn(contentOf(content), isRemark)
}

/** Offsets in a message of several parts could count from any of them, so a cut voids them all. */
function editsOf({ parts }: Filtered): readonly Edit[] {
  const edits = parts.flatMap((part) => part.edits)
  const isAmbiguous = parts.length > 1 && edits.length > 0
  return isAmbiguous ? [{ span: [0, Number.MAX_SAFE_INTEGER], text: '' }] : edits
}

/** Brings a choice's logprobs and annotations into line with what is left of `text`. */
export function alignChoice(choice: Choice, text: string, filtered: Filtered): void {
  const { message, logprobs } = choice
  const edits = editsOf(filtered)
  if (isPresent(message.annotations)) {
    message.annotations = moveAnnotations(message.annotations, edits, filtered)
  }
  if (isPresent(logprobs)) {
    const content = isObject(logprobs) ? keptTokens(logprobs.content, text, edits) : []
    choice.logprobs = content.length > 0 ? { content, refusal: null } : null
  }
}

async function filterChoice(
  choice: Choice,
  reply: JsonObject,
  checker: Checker,
): Promise<Filtered> {
  const { message } = choice
  const answer = new Answer(checker, reply.model)
  answer.addSources(listReplySources(reply))
  answer.addSources(listMessageSources(message, checker.question))
  const extras = new ExtrasFilter(checker.settings)
  extras.callsTool = callsTool(message)
  siftMessage(message, extras)
  if (Array.isArray(message.content)) {
    message.content = admitContent(contentOf(message.content), extras)
  }
  extras.watch(message, MESSAGE_FIELDS)
  extras.watch(choice, CHOICE_FIELDS)
  extras.watch(reply, REPLY_FIELDS)
  const parts = partsOfMessage(message)
  const filtered = await answer.finish(parts, extras)
  if (!filtered.isChanged) return filtered

  if (typeof message.content === 'string') message.content = filtered.parts[0].text
  else writeContent(contentOf(message.content), [...filtered.parts], filtered)
  alignChoice(choice, parts.at(0)?.text ?? '', filtered)
  return filtered
}

export async function filterCompletion(reply: JsonObject, checker: Checker): Promise<void> {
  const checks = choicesOf(reply).map((choice) => filterChoice(choice, reply, checker))
  const results = await Promise.all(checks)
  reply.claimgate = { choices: results.map(({ verdict }) => verdict) }
}
