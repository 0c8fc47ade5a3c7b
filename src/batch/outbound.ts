import type { Dispatcher } from 'undici'
import { InputError } from '../errors.ts'

const VARIABLES = ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY']
/** A model on this machine is out of any proxy's reach, whatever NO_PROXY says. */
const LOCAL = /^http:\/\/(localhost|127\.[\d.]+|\[::1\])(:|\/|$)/

function readProxy(name: string): string {
  const given = (process.env[name.toLowerCase()] || process.env[name] || '').trim()
  const url = given === '' || given.includes('://') ? given : `http://${given}`
  if (url === '' || (URL.canParse(url) && /^(https?|socks5?):/i.test(url))) return url
  // The value may hold a password.
  throw new InputError(`${name}: expected a URL such as http://proxy.example:3128.`)
}

async function install(): Promise<Dispatcher> {
  const { Agent, EnvHttpProxyAgent, setGlobalDispatcher } = await import('undici')
  const direct = new Agent()
  const proxied = new EnvHttpProxyAgent({
    httpProxy: readProxy('HTTP_PROXY'),
    httpsProxy: readProxy('HTTPS_PROXY'),
    // Most proxies tunnel only to port 443.
    proxyTunnel: false,
  }).compose(
    (dispatch) => (request, handler) =>
      LOCAL.test(`${request.origin}`)
        ? direct.dispatch(request, handler)
        : dispatch(request, handler),
  )
  setGlobalDispatcher(proxied)
  return proxied
}

let installed: Promise<Dispatcher> | undefined

/**
 * Sends this thread's `fetch` through HTTPS_PROXY or HTTP_PROXY, which Node does not do by itself.
 * It gives the dispatcher that does so, if there is a proxy.
 */
export async function useOutboundProxy(): Promise<Dispatcher | undefined> {
  if (VARIABLES.some((name) => process.env[name]?.trim())) installed ??= install()
  return installed
}
