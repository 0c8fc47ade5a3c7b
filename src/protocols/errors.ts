import { visit } from 'jsonc-parser'
import type { Edit } from '../claims/claim.ts'
import { applyEdits } from '../claims/edits.ts'
import { ClaimgateError, InputError, LimitError } from '../errors.ts'
import { FAILED_GENERATION } from './answer/extras.ts'
import { isProse } from './answer/leaks.ts'
import { isObject, isPresent, type JsonObject, tryJson } from './json.ts'
import { DEFAULT_LIMITS } from './limits.ts'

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
    `The upstream's reply cannot be checked: ${cause}. Make sure that it speaks the protocol of this route.`,
  )
}

/** A limit that a reply passes is no fault of the client's request. */
export function blameUpstream(error: unknown): unknown {
  return error instanceof LimitError ? new ReplyError(error.message, error.code) : error
}

/** The error that a body or an event reports. Some servers put its fields at the top. */
export function findError(reply: JsonObject): unknown {
  if (isPresent(reply.error)) return reply.error
  if (reply.type === 'error') return { ...reply, type: undefined }
  return reply.object === 'error' ? reply : undefined
}

/** An upstream's own error, which it sent with the status 200. */
export class UpstreamError extends ReplyError {
  override name = 'UpstreamError'
  readonly status: number

  constructor(error: unknown) {
    const { message, code, type } = errorIn(error)
    super(`The upstream answered with an error: ${message}`, String(code ?? type))
    const status = Number(isObject(error) && (error.status ?? error.code))
    this.status = Number.isInteger(status) && status >= 400 && status < 600 ? status : 502
  }
}

const ANSWER_FIELD = /^(content|text|generat\w+|completion|reasoning\w*|thinking|arguments)$/i
const EXPLAINING_FIELD = /^(errors?|message|msg|details?|title|reason|description|hint|\w*id)$/i
const QUOTED_GENERATION = /(failed_?generation\\*["']?\s*[:=]).+/is

/** Gateways quote a provider's whole error within their own message. */
const cutGeneration = (message: string): string => message.replace(QUOTED_GENERATION, '$1')

function clearString(text: string, path: readonly string[], isOurs: boolean): string {
  const name = path.at(-1) ?? ''
  if (path.some((step) => FAILED_GENERATION.test(step))) return ''
  if (isOurs) return cutGeneration(text)
  if (ANSWER_FIELD.test(name) || path.includes('choices')) return ''
  if (/^\s*\{\s*"/.test(text)) return withoutAnswer(text)
  return name === '' || EXPLAINING_FIELD.test(name) || !isProse(text) ? cutGeneration(text) : ''
}

/**
 * An error's body may hold the answer that failed, as Groq's does, where nothing checks it. So only
 * its codes and messages stay. With `isOurs`, the body may be the application's own, and loses only
 * what is named a failed generation.
 */
export function withoutAnswer(body: string, isOurs = false): string {
  if (!isShallowJson(body)) return cutGeneration(body)
  const edits: Edit[] = []
  visit(body, {
    onLiteralValue(value, offset, length, _line, _column, pathOf): void {
      if (typeof value !== 'string') return
      const path = pathOf().filter((step) => typeof step === 'string')
      const text = clearString(value, path, isOurs)
      if (text !== value)
        edits.push({ span: [offset, offset + length], text: JSON.stringify(text) })
    },
  })
  return applyEdits(body, [0, body.length], edits)
}

function isShallowJson(text: string): boolean {
  try {
    return tryJson(text, DEFAULT_LIMITS.depth, 'The error') !== undefined
  } catch {
    return false
  }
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
  const said = typeof message === 'string' ? withoutAnswer(message) : 'It gave no message.'
  return { message: said, type: type ?? 'server_error', param: param ?? null, code: code ?? null }
}

/** Only our own errors are known not to quote the answer. */
export function describeError(thrown: unknown): JsonObject {
  const error = blameUpstream(thrown)
  const type = error instanceof InputError ? 'invalid_request_error' : 'server_error'
  if (error instanceof ClaimgateError) return errorIn({ ...error, message: error.message, type })
  const name = error instanceof Error ? error.name : 'error'
  return errorIn({ message: `An unexpected ${name} stopped the stream.`, code: 'internal_error' })
}
