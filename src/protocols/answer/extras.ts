import type { PolicySettings } from '../../core/policy.ts'
import { isObject, isPresent, type JsonObject } from '../json.ts'

/** The fields of a chat message that hold something other than prose, by kind. */
const KINDS = new Map([
  ['tool_calls', 'tool-call'],
  ['function_call', 'tool-call'],
  ['refusal', 'refusal'],
  ['audio', 'audio'],
  ['reasoning', 'reasoning'],
  ['reasoning_content', 'reasoning'],
  ['reasoning_details', 'reasoning'],
  ['reasoning_text', 'reasoning'],
  ['thinking', 'reasoning'],
  ['thinking_blocks', 'reasoning'],
])

export const KIND_FIELDS = [...KINDS.keys()]

/** Decides on what comes beside one answer's text, and remembers what became of it. */
export class ExtrasFilter {
  /** The kinds of thing that go out unchecked. */
  readonly passed = new Set<string>()
  hasRemoved = false

  constructor(private readonly settings: PolicySettings) {}

  /** Whether the policy lets this kind of thing out. */
  allows(kind: string): boolean {
    if (kind === 'reasoning') return this.settings.reasoning === 'pass'
    return kind !== 'audio' || this.settings.onFailure === 'pass'
  }

  /** As `allows`, for something that has come. The caller removes what is not admitted. */
  admits(kind: string): boolean {
    const isAllowed = this.allows(kind)
    if (!isAllowed) this.hasRemoved = true
    else if (kind !== 'text') this.passed.add(kind)
    return isAllowed
  }

  /** Deletes from a chat message, or from a delta, the fields that may not pass. */
  sift(message: JsonObject): void {
    for (const name in message) {
      const kind = KINDS.get(name)
      if (kind !== undefined && isPresent(message[name]) && !this.admits(kind)) delete message[name]
    }
    // LiteLLM repeats the reasoning here.
    if (isObject(message.provider_specific_fields)) this.sift(message.provider_specific_fields)
  }
}
