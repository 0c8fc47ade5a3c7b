/** Names are in lower case. */
export type HeaderRecord = Record<string, string>

/** Node gives a repeated header as a list. */
export type ReceivedHeaders = Record<string, string | string[] | undefined>

/** They describe the bytes of a body, and so are untrue of its replacement. */
export const BODY_HEADERS = [
  'content-length',
  'content-encoding',
  'content-md5',
  'content-digest',
  'repr-digest',
  'digest',
  'etag',
]

/** They describe one connection (RFC 9110, section 7.6.1), or bytes that the proxy replaces. */
const NEVER_RELAYED = [
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
  ...BODY_HEADERS,
]

/** The cookies of this host include the console's, which are no business of the upstream. */
const KEPT_FROM_UPSTREAM = [
  ...NEVER_RELAYED,
  'host',
  'expect',
  'accept-encoding',
  'cookie',
  'origin',
]

/** They say who pays, which a client may not choose when the key is not its own. */
const CREDENTIALS = [
  'authorization',
  'api-key',
  'x-api-key',
  'openai-organization',
  'openai-project',
  'anthropic-workspace-id',
]

const REQUEST = new Set(KEPT_FROM_UPSTREAM)
const REQUEST_AND_CREDENTIALS = new Set([...KEPT_FROM_UPSTREAM, ...CREDENTIALS])

/** They would make the client apply to this host what the upstream said of itself. */
const OF_THE_HOST = [
  'set-cookie',
  'alt-svc',
  'strict-transport-security',
  'access-control-allow-origin',
  'access-control-allow-credentials',
  'access-control-expose-headers',
]
const REPLY = new Set([...NEVER_RELAYED, ...OF_THE_HOST])

function relay(headers: ReceivedHeaders, dropped: ReadonlySet<string>): HeaderRecord {
  const relayed: HeaderRecord = {}
  for (const name in headers) {
    const value = headers[name]
    if (value === undefined || dropped.has(name) || name.startsWith('x-claimgate-')) continue
    relayed[name] = typeof value === 'string' ? value : value.join(', ')
  }
  const { connection } = headers
  if (connection !== undefined && connection !== 'keep-alive') {
    for (const name of String(connection).split(',')) delete relayed[name.trim().toLowerCase()]
  }
  return relayed
}

/** With `ownKeys`, the client's key is Claimgate's and stays here; `auth` goes in its place. */
export function headersForUpstream(
  headers: ReceivedHeaders,
  ownKeys: boolean,
  auth?: HeaderRecord,
): HeaderRecord {
  const relayed = relay(headers, ownKeys ? REQUEST_AND_CREDENTIALS : REQUEST)
  relayed['accept-encoding'] = 'identity'
  return Object.assign(relayed, auth)
}

export function headersForClient(headers: ReceivedHeaders): HeaderRecord {
  return relay(headers, REPLY)
}
