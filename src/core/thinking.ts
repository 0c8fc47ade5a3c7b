// Reasoning that a model writes into its text, between tags such as <think> and </think>.

import type { Span } from '../claims/claim.ts'
import { applyEdits } from '../claims/edits.ts'

/** Each opening tag, with the one that closes it. */
const TAGS = new Map([
  ['<think>', '</think>'],
  ['<thinking>', '</thinking>'],
  ['<thought>', '</thought>'],
  ['<reasoning>', '</reasoning>'],
  ['<seed:think>', '</seed:think>'],
  ['[think]', '[/think]'],
  ['◁think▷', '◁/think▷'],
  ['<|begin_of_thought|>', '<|end_of_thought|>'],
  ['<|channel|>analysis<|message|>', '<|channel|>final<|message|>'],
])

const ALL_TAGS = [...TAGS].flat()
const LONGEST_TAG = Math.max(...ALL_TAGS.map(({ length }) => length))
const TAG = new RegExp(ALL_TAGS.map((tag) => tag.replace(/[[\]|]/g, '\\$&')).join('|'), 'i')
const EVERY_TAG = new RegExp(TAG, 'gi')
const TAG_START = /[<[◁]/
const FENCED = /^ {0,3}```[\s\S]*?^ {0,3}```/gm

export const hasThinkingTag = (text: string): boolean => TAG.test(text)

/** An answer may speak of a tag: in code, in quotes, or as a word of a sentence. */
function isMention(text: string, [start, end]: Span, fences: readonly Span[]): boolean {
  const before = text.slice(Math.max(0, start - 2), start)
  const after = text.slice(end, end + 2)
  if (/[`"']$/.test(before) && after[0] === before.at(-1)) return true
  if (/[\p{L},] $/u.test(before) && /^( \p{Ll}|[.,])/u.test(after)) return true
  return fences.some(([from, to]) => from < start && end < to)
}

export interface Thinking {
  /** In order, each with the white space that would be left over. */
  spans: Span[]
  /** Whether the first has no opening tag, as when the chat template wrote that. */
  isUnopened: boolean
  /** Whether the last has no closing tag. */
  isOpen: boolean
}

/** A block that is never closed runs to the end, and one that was never opened from the start. */
export function findThinking(text: string): Thinking {
  const found: Thinking = { spans: [], isUnopened: false, isOpen: false }
  const fences = [...text.matchAll(FENCED)].map(({ index, 0: all }): Span => {
    return [index, index + all.length]
  })
  let open: { start: number; closer: string } | undefined
  const add = (start: number, end: number): void => {
    const isFirst = text.slice(0, start).trim() === ''
    const isSpaced = isFirst || /\s/.test(text[start - 1]) || found.spans.at(-1)?.[1] === start
    const rest = isSpaced ? text.slice(end).trimStart() : text.slice(end)
    found.spans.push([isFirst ? 0 : start, text.length - rest.length])
  }
  for (const { index, 0: written } of text.matchAll(EVERY_TAG)) {
    const [tag, end] = [written.toLowerCase(), index + written.length]
    const closer = TAGS.get(tag)
    if (open) {
      if (tag !== open.closer) continue
      add(open.start, end)
      open = undefined
    } else if (!isMention(text, [index, end], fences)) {
      found.isUnopened ||= !closer && found.spans.length === 0
      if (closer) open = { start: index, closer }
      else add(found.spans.at(-1)?.[1] ?? 0, end)
    }
  }
  if (open) add(open.start, text.length)
  found.isOpen = open !== undefined
  return found
}

export function withoutThinking(text: string): string {
  const gaps = findThinking(text).spans.map((span) => ({ span, text: '' }))
  return applyEdits(text, [0, text.length], gaps)
}

/** Where the text ends in what may become a tag, or else its length. */
function startOfPartialTag(text: string): number {
  for (let at = Math.max(0, text.length - LONGEST_TAG); at < text.length; at++) {
    if (!TAG_START.test(text[at])) continue
    const tail = text.slice(at).toLowerCase()
    if (ALL_TAGS.some((tag) => tag.startsWith(tail))) return at
  }
  return text.length
}

/**
 * Picks from a stream the text that is sure to be prose of the answer. It skips reasoning at the
 * start. At any later tag, and for what may be JSON, it stops: the whole text must decide those.
 */
export class LiveProse {
  private state: 'start' | 'thinking' | 'live' | 'stopped' = 'start'
  private pending = ''
  private closer = ''
  private hasThought = false

  constructor(private readonly skipsThinking: boolean) {}

  push(piece: string): string {
    if (this.state === 'stopped') return ''
    if (this.state === 'live' && this.pending === '' && !TAG_START.test(piece)) return piece
    this.pending += piece
    if (this.state === 'thinking') return this.skip()
    return this.state === 'start' ? this.begin() : this.release()
  }

  private begin(): string {
    const text = this.pending.trimStart()
    const tag = TAG.exec(text)
    const closer = tag?.index === 0 && this.skipsThinking && TAGS.get(tag[0].toLowerCase())
    if (closer) {
      this.state = 'thinking'
      this.closer = closer
      return this.skip()
    }
    if (startOfPartialTag(text) === 0 || /^``?$/.test(text)) return ''
    this.state = /^([{[]|```)/.test(text) ? 'stopped' : 'live'
    if (this.hasThought) this.pending = text
    return this.state === 'live' ? this.release() : ''
  }

  private skip(): string {
    const closing = [...this.pending.matchAll(EVERY_TAG)].find(
      ([tag]) => tag.toLowerCase() === this.closer,
    )
    this.pending = this.pending.slice(closing ? closing.index + closing[0].length : -LONGEST_TAG)
    if (!closing) return ''
    this.state = 'start'
    this.hasThought = true
    return this.begin()
  }

  private release(): string {
    if (hasThinkingTag(this.pending)) {
      this.state = 'stopped'
      return ''
    }
    const text = this.pending.slice(0, startOfPartialTag(this.pending))
    this.pending = this.pending.slice(text.length)
    return text
  }
}
