// From DATABASE_URL to one open connection, or to a message that names the part at fault.
import postgres, { type ReservedSql, type Sql } from 'postgres'
import { ClaimgateError, InputError } from '../errors.ts'
import { DatabaseError, fieldOf } from './store.ts'

/** The driver would take the start of a password with a slash in it for a host, and look it up. */
const URL_SHAPE = /^postgres(ql)?:\/\/([^/?]*@)?(\[[^\]]*\]|:\d|[^:@/?[])*(\/[^@?]*)?(\?.*)?$/i

/** They tune psql or another client, and the driver would send them to the server as settings. */
const IGNORED =
  /^(pgbouncer|supa|workaround|schema|pool_timeout|pool_mode|socket_timeout|statement_cache_size|uselibpqcompat|keepalives(_\w+)?|tcp_user_timeout|fallback_application_name|load_balance_hosts|sslcompression|sslsni|gssencmode|gssdelegation|gsslib|krbsrvname)$/
/** To pass over one of these would reach another server, or trust it more than was asked. */
const UNSUPPORTED =
  /^(hostaddr|service|passfile|requirepeer|sslcrl(dir)?|sslpassword|sslcertmode|sslidentity|ssl_m(in|ax)_protocol_version)$/
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full']
const FILES = ['sslrootcert', 'sslcert', 'sslkey']

export interface Address {
  /** With only the parameters that the driver or the server knows. */
  url: string
  /** As in psql's default: TLS if the server takes it, else none. */
  prefersTls: boolean
  connections?: number
  connectSeconds?: number
}

function atFault(part: string, advice: string): InputError {
  return new InputError(`DATABASE_URL: ${part} ${advice}`)
}

function takeCount(parameters: URLSearchParams, name: string): number | undefined {
  const text = parameters.get(name)
  parameters.delete(name)
  if (text !== null && !/^\d{1,6}$/.test(text)) throw atFault(name, 'must be a whole number.')
  return Number(text) || undefined
}

/** Gives the mode, from whichever client's spelling of it. */
function settleTls(parameters: URLSearchParams): string {
  for (const name of FILES) {
    const path = process.env[`PG${name.toUpperCase()}`]
    if (path && !parameters.has(name)) parameters.set(name, path)
  }
  if (parameters.get('sslaccept') === 'strict') parameters.set('sslmode', 'verify-full')
  parameters.delete('sslaccept')
  const { PGSSLMODE, PGSSL } = process.env
  const usual = FILES.some((name) => parameters.has(name)) ? 'require' : 'prefer'
  const given = parameters.get('sslmode') ?? parameters.get('ssl') ?? (PGSSLMODE || PGSSL || usual)
  const mode = { true: 'verify-full', false: 'disable', 'no-verify': 'require' }[given] ?? given
  if (!SSL_MODES.includes(mode)) throw atFault('sslmode', `must be one of ${SSL_MODES.join(', ')}.`)
  parameters.set('sslmode', mode)
  return mode
}

export function parseAddress(text: string): Address {
  if (!URL_SHAPE.test(text)) {
    throw new InputError(
      'DATABASE_URL must look like postgres://user:password@host:5432/database. ' +
        'Percent-encode any special character in the password.',
    )
  }
  const [base] = text.split('?', 1)
  const parameters = new URLSearchParams(text.slice(base.length))
  for (const [name, value] of [...parameters]) {
    if (UNSUPPORTED.test(name) || (name === 'gssencmode' && value === 'require')) {
      throw atFault(`the parameter "${name}"`, 'is not supported. Remove it.')
    }
    const isDefault = name === 'target_session_attrs' && value === 'any'
    if (IGNORED.test(name) || isDefault) parameters.delete(name)
  }
  const connections = takeCount(parameters, 'connection_limit') ?? takeCount(parameters, 'max')
  const connectSeconds = takeCount(parameters, 'connect_timeout')
  const prefersTls = ['allow', 'prefer'].includes(settleTls(parameters))
  return { url: `${base}?${parameters}`, prefersTls, connections, connectSeconds }
}

type Options = postgres.Options<Record<string, never>>

/** It connects when it is first used. */
export function createClient({ url }: Address, options: Options = {}): Sql {
  try {
    const connection = { application_name: process.env.PGAPPNAME || 'claimgate' }
    // The driver would fetch types over a second connection, which nothing could close if it went silent.
    return postgres(url, {
      max: 1,
      fetch_types: false,
      onnotice: () => undefined,
      connection,
      ...options,
    })
  } catch (error) {
    const path = fieldOf(error, 'path')
    if (path) throw atFault(`the certificate file ${path}`, 'cannot be read. Check its path.')
    // The parser's own error may quote the URL, password and all.
    const part = /^(\w+) .* is not supported$/.exec(fieldOf(error, 'message') ?? '')?.[1]
    throw atFault(part ?? 'its host or port', 'has a value that cannot be used. Correct it.')
  }
}

/** By the failure's code and message. No query has been sent yet, so a message holds no user's text. */
const REFUSALS: [RegExp, string][] = [
  [
    /no encryption|SSL off|(SSL|TLS)( connection)? (is )?required|insecure/i,
    'Postgres takes no connection without TLS from this user and address. Put sslmode=require in DATABASE_URL, or check pg_hba.conf.',
  ],
  [
    /^SSL_NOT_SUPPORTED/,
    'DATABASE_URL asks for TLS, and the server has none. Turn it on there, or remove sslmode.',
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID/,
    "The server's certificate is for another name than the host in DATABASE_URL. Use that name, or sslmode=verify-ca.",
  ],
  [
    /^(\w*CERT\w*|UNABLE_TO_VERIFY\w*) /,
    "The server's certificate is not trusted, or has expired. Put your provider's CA file in DATABASE_URL, as sslrootcert=PATH.",
  ],
  [
    /client certificate/,
    'Postgres asks for a client certificate. Put sslcert=PATH and sslkey=PATH in DATABASE_URL.',
  ],
  [
    /pg_hba\.conf/,
    "Postgres takes no connection from this address, for this user and database. Allow it in pg_hba.conf, or in your provider's list of addresses.",
  ],
  [/^42501 /, 'The user in DATABASE_URL may not use that database. Grant it CONNECT.'],
]

function explain(error: unknown): unknown {
  if (error instanceof ClaimgateError) return error
  const failure = `${fieldOf(error, 'code')} ${fieldOf(error, 'message')}`
  const known = REFUSALS.find(([pattern]) => pattern.test(failure))
  if (known) return new DatabaseError(known[1])
  const parameter = /parameter(?: in options)?:? "?([\w.]+)/.exec(failure)?.[1]
  if (parameter) {
    return atFault(
      `the parameter "${parameter}"`,
      'is refused by the server or its pooler. Correct it, or remove it.',
    )
  }
  if (/^(CHANNEL_BINDING|REQUIRE_AUTH|AUTH_|SASL_)/.test(failure)) {
    return atFault('the login failed.', `${fieldOf(error, 'message')}.`)
  }
  return error
}

export interface Connection {
  /** Once the connection is lost this fails, and never goes on over a new one. */
  sql: ReservedSql
  isLost(): boolean
  /** Says goodbye to the server, and cuts the socket if that takes longer than `seconds`. */
  close(seconds: number): Promise<void>
}

async function reserve(client: Sql, signal: AbortSignal): Promise<Connection> {
  const cut = (): Promise<void> => client.end({ timeout: 0 })
  signal.addEventListener('abort', cut)
  try {
    const sql = await client.reserve()
    return {
      sql,
      isLost: () => client.stats.connections === 0,
      close(timeout): Promise<void> {
        sql.release()
        return client.end({ timeout })
      },
    }
  } catch (error) {
    await cut()
    throw error
  } finally {
    signal.removeEventListener('abort', cut)
  }
}

/** `signal` gives up the attempt. `prepare` is given the client before it connects. */
export async function openConnection(
  address: Address,
  options: Options,
  signal: AbortSignal,
  prepare: (client: Sql) => void,
): Promise<Connection> {
  function attempt(tls: Options): Promise<Connection> {
    const client = createClient(address, { ...options, ...tls })
    prepare(client)
    return reserve(client, signal)
  }
  try {
    return await attempt({})
  } catch (error) {
    const mayBeTls = /^(28000|EPROTO|ERR_SSL)/.test(fieldOf(error, 'code') ?? '')
    if (!address.prefersTls || !mayBeTls) throw explain(error)
    return attempt({ ssl: false }).catch(() => Promise.reject(explain(error)))
  }
}
