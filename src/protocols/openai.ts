import type { WireError } from './protocol.ts'

/** The error object of OpenAI's API, which its clients know how to show. */
export interface ErrorBody {
  error: { message: string; type: string; param: string | null; code: string }
}

const ERROR_TYPES: Record<number, string> = {
  401: 'authentication_error',
  403: 'permission_error',
  429: 'rate_limit_error',
}

/** How OpenAI's protocols carry keys and errors. Claimgate's own routes do the same. */
export const openAiConventions = {
  readKey: (headers: Headers): string | undefined =>
    /^bearer +(.+)$/i.exec(headers.get('authorization') ?? '')?.[1],
  upstreamAuth: (key: string): Record<string, string> => ({ authorization: `Bearer ${key}` }),
  errorBody({ status, code, message, option }: WireError): ErrorBody {
    const type = ERROR_TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'server_error')
    return { error: { message, type, param: option ?? null, code } }
  },
}

/** For traffic, where Azure's clients send their key in a header of their own. */
export const openAiTraffic = {
  ...openAiConventions,
  readKey: (headers: Headers): string | undefined =>
    openAiConventions.readKey(headers) ?? headers.get('api-key') ?? undefined,
}
