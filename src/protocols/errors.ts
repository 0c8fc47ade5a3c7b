import { ClaimgateError, LimitError } from '../errors.ts'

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
