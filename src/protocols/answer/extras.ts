// What comes beside an answer's text. Anything that could hold words is dropped or listed.

import type { PolicySettings } from '../../core/policy.ts'
import { hasThinkingTag } from '../../core/thinking.ts'
import { isObject, isPresent, type JsonObject, stringsIn } from '../json.ts'
import { isProse, type Leaks } from './leaks.ts'

/** Where some servers repeat the answer as tokens, which no search for its words would find. */
const TOKENS =
  /^((output_|completion_)?token(_ids?|s)|output_ids|bytes|logprobs|completion_probabilities|__verbose)$/
const REASONING =
  /^(reasoning|thinking|thoughts?|chain_?of_?thought|scratchpad)(_?(content|text|details|blocks|steps|summary|trace|process))?$/i
export const FAILED_GENERATION = /failed_?generation/i

/** They hold what the model read, and so share words with any answer. */
const SOURCES = new Set([
  'citations',
  'context',
  'documents',
  'executed_tools',
  'references',
  'search_results',
  'sources',
  'web_search',
])

/** These hold codes and counts, and are believed for as long as they hold nothing else. */
const CODES = new Set([
  'container',
  'content_filter_results',
  'context_management',
  'incomplete_details',
  'matched_stop',
  'native_finish_reason',
  'obfuscation',
  'prompt_filter_results',
  'provider',
  'stop_reason',
  'usage',
  'x_groq',
])

/** An image, a signature or the like, in which a word could only appear by chance. */
const isOpaque = (text: string): boolean => text.length > 200 && !/[^!-~]/.test(text)

export const isReasoningField = (name: string): boolean => REASONING.test(name)

function isTokenField(name: string, value: unknown): boolean {
  if (!TOKENS.test(name)) return false
  return name === 'token_id' || (typeof value === 'object' && isPresent(value))
}

/** Whether the value has tokens, or a string that passes the test, at any depth. */
function holds(name: string, value: unknown, test: (text: string) => boolean): boolean {
  if (typeof value === 'string') return test(value)
  if (typeof value !== 'object' || value === null) return name === 'token_id'
  if (isTokenField(name, value)) return true
  for (const key in value) if (holds(key, (value as JsonObject)[key], test)) return true
  return false
}

/** Whether a field that the protocol does not define could hold some of the model's words. */
function mayHoldText(name: string, value: unknown): boolean {
  return holds(name, value, CODES.has(name) ? isProse : isPresent)
}

/** Moves such fields out of an event, so that the rest of it can go before the verdict. */
export function takeUnknown(from: JsonObject, known: ReadonlySet<string>): JsonObject | undefined {
  let taken: JsonObject | undefined
  for (const name in from) {
    if (known.has(name) || !mayHoldText(name, from[name])) continue
    taken ??= {}
    taken[name] = from[name]
    delete from[name]
  }
  return taken
}

/** Each string, and then those that share a name end to end, which spells out a text cut into pieces. */
function listTexts(values: readonly unknown[]): string[] {
  const byName = new Map<string, string[]>()
  function walk(name: string, value: unknown): void {
    if (typeof value === 'string' && !isOpaque(value)) {
      if (!byName.get(name)?.push(value)) byName.set(name, [value])
    } else if (Array.isArray(value)) for (const each of value) walk(name, each)
    else if (isObject(value)) for (const key in value) walk(key, value[key])
  }
  walk('', values)
  return [...byName.values()].flatMap((texts) =>
    texts.length > 1 ? [...texts, texts.join('')] : texts,
  )
}

/** Empties each string that quotes removed text, so that the other sources keep their places. */
export function blankQuotes(value: unknown, leaks: Leaks): unknown {
  if (typeof value === 'string') return !isOpaque(value) && leaks.isQuotedBy(value) ? '' : value
  if (Array.isArray(value)) return value.map((each) => blankQuotes(each, leaks))
  if (!isObject(value)) return value
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, blankQuotes(each, leaks)]),
  )
}

export function isQuoting(value: unknown, leaks: Leaks): boolean {
  return listTexts([value]).some((text) => leaks.isQuotedBy(text))
}

export function isLeaking(value: unknown, leaks: Leaks): boolean {
  return listTexts([value]).some((text) => leaks.isTouchedBy(text))
}

const isThought = (value: unknown): boolean =>
  isObject(value) && (value.thought === true || /reasoning|thinking/.test(String(value.type)))

/** Decides on what comes beside one answer's text, and remembers what became of it. */
export class ExtrasFilter {
  /** The kinds of thing that go out unchecked. */
  readonly passed = new Set<string>()
  hasRemoved = false
  /** The words of the reasoning that was removed. */
  thoughts = ''
  /** Set when the reply calls a tool. Its reasoning then stays, since providers want that back. */
  callsTool = false
  /** By the known fields around them and by name, the objects that have an unknown field. */
  private unknown?: Map<ReadonlySet<string>, Map<string, JsonObject[]>>

  constructor(private readonly settings: Pick<PolicySettings, 'reasoning' | 'onFailure'>) {}

  /** Whether the policy lets this kind of thing out. */
  allows(kind: string): boolean {
    if (kind === 'reasoning') return this.settings.reasoning === 'pass' || this.callsTool
    return kind !== 'audio' || this.settings.onFailure === 'pass'
  }

  /** As `allows`, for something that has come. The caller removes what is not admitted. */
  admits(kind: string, value?: unknown): boolean {
    const isAllowed = this.allows(kind)
    if (!isAllowed) this.noteRemoved(value)
    else if (kind !== 'text') this.passed.add(kind)
    return isAllowed
  }

  noteRemoved(value: unknown): void {
    this.hasRemoved = true
    this.thoughts += `${stringsIn(value)}\n`
  }

  /**
   * Takes charge of the fields that `known` lacks. Objects with the same `known` are read together,
   * as the chunks of a stream must be.
   */
  watch(object: JsonObject, known: ReadonlySet<string>): void {
    for (const name in object) {
      if (known.has(name) || !mayHoldText(name, object[name])) continue
      if (!this.sift(object, name)) continue
      this.unknown ??= new Map()
      const fields = this.unknown.get(known) ?? new Map<string, JsonObject[]>()
      if (!fields.get(name)?.push(object)) fields.set(name, [object])
      this.unknown.set(known, fields)
    }
  }

  /** The kinds that go out unchecked. Words in an unknown field count, even if they are dropped later. */
  list(): string[] {
    const hasProse = this.fields().some(([name, holders]) =>
      listTexts(holders.map((holder) => holder[name])).some(isProse),
    )
    if (hasProse) this.passed.add('other')
    return [...this.passed].sort()
  }

  /** Deletes the watched fields that would give away something that was removed. */
  dropLeaks(leaks: Leaks): void {
    for (const [name, holders] of this.fields()) {
      const values = holders.map((holder) => holder[name])
      const hasTokens = values.some((value) => holds(name, value, () => false))
      if (SOURCES.has(name) && !hasTokens) {
        for (const holder of holders) holder[name] = blankQuotes(holder[name], leaks)
      } else if (hasTokens || isLeaking(values, leaks)) {
        for (const holder of holders) delete holder[name]
      }
    }
  }

  private fields(): [string, JsonObject[]][] {
    return this.unknown ? [...this.unknown.values()].flatMap((fields) => [...fields]) : []
  }

  /** Takes reasoning and failed generations out of a field, at any depth. False if the field went. */
  private sift(holder: JsonObject, name: string): boolean {
    const value = holder[name]
    const isReasoning =
      (isReasoningField(name) && stringsIn(value) !== '') ||
      isThought(value) ||
      (typeof value === 'string' && hasThinkingTag(value))
    if (FAILED_GENERATION.test(name) || (isReasoning && !this.admits('reasoning', value))) {
      delete holder[name]
      return false
    }
    if (isReasoning) return false
    if (Array.isArray(value)) holder[name] = value.flatMap((each) => this.siftItem(each))
    else if (isObject(value)) for (const key in value) this.sift(value, key)
    return true
  }

  private siftItem(item: unknown): unknown[] {
    const box = { item }
    this.sift(box, 'item')
    return Object.values(box)
  }
}
