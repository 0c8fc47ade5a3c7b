import type { Checker } from './answer/checker.ts'
import type { Part } from './answer/parts.ts'
import type { JsonObject } from './json.ts'

/** What a request says about the answer that it asks for. */
export interface Question {
  prompt: string
  context: string
  /** Counted from 0. Unknown when the upstream holds the earlier turns. */
  turn?: number
  choices: number
  wantsJson: boolean
  /** Why its answer could not be checked, if that is known already. */
  obstacle?: string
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

/** All that differs between Chat Completions and the Responses API. */
export interface Protocol {
  read(request: JsonObject): Question
  /** A request for one more answer, unless asking again would change something upstream. */
  askAgain(request: JsonObject): JsonObject | undefined
  /** The text of a reply's first answer. */
  partsOf(reply: JsonObject): Part[]
  /** Filters a whole reply in place, and adds its verdicts. */
  filter(reply: JsonObject, checker: Checker): Promise<void>
  openStream(checker: Checker, emit: Emit): EventFilter
}
