import type { Checker } from './answer/checker.ts'
import type { Part } from './answer/parts.ts'
import type { JsonObject } from './json.ts'
import type { Question } from './question.ts'

/** An error as a client may see it, before a protocol gives it a shape. */
export interface WireError {
  status: number
  code: string
  message: string
  /** The option at fault, if there is one. */
  option?: string
}

/** Filters one stream. Await each call before the next. */
export interface EventFilter {
  /** Takes an event's data. Gives true once the stream is complete. */
  take(data: string): Promise<boolean>
  /** The upstream stopped before that. Throws unless all of the answer has come. */
  end(): Promise<void>
  /** Sends the event that makes a client raise this error. */
  fail(error: JsonObject): void
}

/** Sends one event to the client. */
export type Emit = (data: string, name?: string) => void

/** One API for asking a model. To add one, give it a folder here and a line in `PROTOCOLS`. */
export interface Protocol<Name extends string = string> {
  /** As the middleware's option `protocol` names it. */
  name: Name
  /** Where clients post, starting with /v1. */
  path: string
  /** A header that only its clients send. It tells them apart on routes that protocols share. */
  telltale?: string
  /** The key that a client sent. */
  readKey(headers: Headers): string | undefined
  /** The headers, in lower case, that give the upstream its key. */
  upstreamAuth(key: string): Record<string, string>
  errorBody(error: WireError): object
  read(request: JsonObject): Question
  /** A request for one more answer that runs no tool, unless asking again would change something upstream. */
  askAgain(request: JsonObject): JsonObject | undefined
  /** The text of a reply's first answer. */
  partsOf(reply: JsonObject): Part[]
  /** Filters a whole reply in place, and adds its verdicts. */
  filter(reply: JsonObject, checker: Checker): Promise<void>
  openStream(checker: Checker, emit: Emit): EventFilter
}
