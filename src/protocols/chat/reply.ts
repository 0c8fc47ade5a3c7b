import type { Edit } from '../../claims/claim.ts'
import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import {
  admitContent,
  contentOf,
  dropLeaks,
  hasUnknownProse,
  keptTokens,
  moveAnnotations,
  textsIn,
  writeContent,
} from '../answer/content.ts'
import { ExtrasFilter, KIND_FIELDS } from '../answer/extras.ts'
import type { Part } from '../answer/parts.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject } from '../json.ts'

type Choice = JsonObject & { message: JsonObject }

export const REPLY_FIELDS = new Set([
  'id',
  'object',
  'created',
  'model',
  'choices',
  'usage',
  'system_fingerprint',
  'service_tier',
])
const CHOICE_FIELDS = new Set(['index', 'message', 'logprobs', 'finish_reason'])
export const MESSAGE_FIELDS = new Set(['role', 'content', 'annotations', ...KIND_FIELDS])

const isChoice = (choice: unknown): choice is Choice => isObject(choice) && isObject(choice.message)

export function choicesOf({ choices }: JsonObject): Choice[] {
  if (Array.isArray(choices) && choices.length > 0 && choices.every(isChoice)) return choices
  throw unreadable('it has no "choices" that each hold a "message"')
}

export function partsOfMessage({ content }: JsonObject): Part[] {
  return typeof content === 'string' ? [{ text: content }] : textsIn(contentOf(content))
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

async function filterChoice(choice: Choice, model: unknown, checker: Checker): Promise<Filtered> {
  const { message } = choice
  const extras = new ExtrasFilter(checker.settings)
  extras.sift(message)
  if (Array.isArray(message.content)) {
    message.content = admitContent(contentOf(message.content), extras)
  }
  if (hasUnknownProse(message, MESSAGE_FIELDS) || hasUnknownProse(choice, CHOICE_FIELDS)) {
    extras.passed.add('other')
  }
  const parts = partsOfMessage(message)
  const filtered = await new Answer(checker, model).finish(parts, extras)
  if (!filtered.isChanged) return filtered

  if (typeof message.content === 'string') message.content = filtered.parts[0].text
  else writeContent(contentOf(message.content), [...filtered.parts], filtered)
  alignChoice(choice, parts.at(0)?.text ?? '', filtered)
  dropLeaks(message, MESSAGE_FIELDS, filtered)
  dropLeaks(choice, CHOICE_FIELDS, filtered)
  return filtered
}

export async function filterCompletion(reply: JsonObject, checker: Checker): Promise<void> {
  const checks = choicesOf(reply).map((choice) => filterChoice(choice, reply.model, checker))
  const results = await Promise.all(checks)
  for (const filtered of results) dropLeaks(reply, REPLY_FIELDS, filtered)
  reply.claimgate = { choices: results.map(({ verdict }) => verdict) }
}
