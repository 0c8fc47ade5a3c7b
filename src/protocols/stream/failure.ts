import { ClaimgateError, InputError } from '../../errors.ts'
import { blameUpstream, ReplyError } from '../errors.ts'
import { isObject, type JsonObject } from '../json.ts'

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
