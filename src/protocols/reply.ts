import { unreadable } from './errors.ts'
import { isObject, type JsonObject, tryJson } from './json.ts'

export function isEventStream(contentType: string | null): boolean {
  return contentType !== null && /^\s*text\/event-stream/i.test(contentType)
}

/** A whole reply, or one event of a stream. */
export function parseReply(text: string, maxDepth: number): JsonObject {
  const reply = tryJson(text, maxDepth, "The upstream's reply")
  if (!isObject(reply)) throw unreadable('it is not a JSON object')
  return reply
}
