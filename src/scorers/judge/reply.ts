import type { z } from 'zod'
import { findThinking } from '../../core/thinking.ts'
import { ScorerError } from '../../errors.ts'
import type { Reply } from './backend.ts'

/** A reply that is worth asking for again. The message ends a sentence, and quotes nothing. */
export class UnreadableReply extends ScorerError {}

const FENCE = '```'

function parse(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** From the first fence to the last. With two blocks that is not JSON, so neither is believed. */
function fenced(text: string): string {
  const inside = text.slice(text.indexOf(FENCE) + FENCE.length, text.lastIndexOf(FENCE))
  return text.includes(FENCE) ? inside.replace(/^json/i, '') : ''
}

/** What follows each block of reasoning, the last one last. A draft inside a block is never read. */
function listEndings(text: string): string[] {
  return [text, ...findThinking(text).spans.map(([, end]) => text.slice(end))]
}

/** JSON is never fished out of prose, where it may be the judge quoting the answer under review. */
function jsonIn(reply: Reply): unknown {
  if (reply.cutOff) throw new UnreadableReply('it was cut off before its end')
  const endings = listEndings(reply.text)
  const candidates = [...endings, fenced(endings[endings.length - 1])]
  const value = candidates.map(parse).find((parsed) => parsed !== undefined)
  if (value === undefined) throw new UnreadableReply('it is not JSON')
  return Array.isArray(value) ? { results: value } : value
}

/** The results in the order that they were written. Ids run from 1 to `count`, none of them twice. */
export function readResults<Result extends { id: number }>(
  reply: Reply,
  schema: z.ZodType<{ results: Result[] }>,
  count: number,
): Result[] {
  const parsed = schema.safeParse(jsonIn(reply))
  if (!parsed.success) {
    const place = parsed.error.issues[0].path.join('.') || 'the whole'
    throw new UnreadableReply(`it departs from the schema at ${place}`)
  }
  const seen = new Set<number>()
  for (const { id } of parsed.data.results) {
    if (id < 1 || id > count) throw new UnreadableReply('it has an id that was not asked for')
    if (seen.has(id)) throw new UnreadableReply(`it has the id ${id} more than once`)
    seen.add(id)
  }
  return parsed.data.results
}
