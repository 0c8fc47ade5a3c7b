import { ClaimgateError, InputError, LimitError } from '../errors.ts'
import { isObject, type JsonObject } from './json.ts'

/** The model's reply cannot be filtered, so it is not sent on. The message never quotes it. */
export class ReplyError extends ClaimgateError {
  override name = 'ReplyError'

  constructor(
    message: string,
    override readonly code: string = 'upstream_error',
  ) {
    super(message)
  }
}

export function unreadable(cause: string): ReplyError {
  return new ReplyError(
    `The upstream's reply cannot be checked: ${cause}. Make sure that it speaks OpenAI's protocol.`,
  )
}

/** A limit that a reply passes is no fault of the client's request. */
export function blameUpstream(error: unknown): unknown {
  return error instanceof LimitError ? new ReplyError(error.message, error.code) : error
}

/** Groq puts an answer that failed its JSON or tool schema in the error, where nothing checks it. */
export function withoutAnswer(text: string): string {
  return text.replace(/("failed_generation"\s*:\s*)"[^"\\]*(?:\\.[^"\\]*)*"/g, '$1""')
}

export function brokeOff(): ReplyError {
  return new ReplyError(
    "The upstream's stream broke off before the answer was complete. Ask again.",
    'upstream_interrupted',
  )
}

/** An upstream's error, less any further fields: some servers put the failed answer in those. */
export function errorIn(error: unknown): JsonObject {
  const { message, type, param, code } = isObject(error)
    ? error
    : ({ message: error } as JsonObject)
  return { message, type: type ?? 'server_error', param: param ?? null, code: code ?? null }
}

/** Only our own errors are known not to quote the answer. */
export function describeError(thrown: unknown): JsonObject {
  const error = blameUpstream(thrown)
  const type = error instanceof InputError ? 'invalid_request_error' : 'server_error'
  if (error instanceof ClaimgateError) return errorIn({ ...error, message: error.message, type })
  const name = error instanceof Error ? error.name : 'error'
  return errorIn({ message: `An unexpected ${name} stopped the stream.`, code: 'internal_error' })
}
