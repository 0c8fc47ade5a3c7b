import type { Gateway } from '../../gateway.ts'
import { howToActivate, type ServedPolicy } from '../../http/policies/served.ts'
import { DEFAULT_POLICY } from '../../http/policies/source.ts'
import type { GatewaySettings } from '../../http/settings.ts'

const POLICIES_SHOWN = 10

function describeUpstream({ upstream, ownKeys }: GatewaySettings): string {
  if (!upstream)
    return 'none, so only /v1/filter works. To proxy a model, set CLAIMGATE_UPSTREAM_URL.'
  // The query may hold a key.
  const address = upstream.url.split('?')[0]
  return `${address}; clients send ${ownKeys ? 'a Claimgate key' : 'their own key for it'}.`
}

function describePolicy({ name, settings, calibration, proxyRefusal }: ServedPolicy): string {
  const state = proxyRefusal?.message ?? `${settings.mode}, calibration ${calibration?.id}`
  return `  Policy ${name}: ${state}`
}

/** A judge's or a scoring service's key is spent for whoever can reach the gateway. */
function lendsKey({ settings, resources: { judge, remote } }: Gateway): boolean {
  const holdsKey = (judge !== undefined && 'key' in judge && judge.key) || remote?.key
  return Boolean(holdsKey) && !settings.ownKeys
}

/** What a person needs to see once the server is up. */
export function announcement(gateway: Gateway, url: string, hasConsole: boolean): string {
  const policies = gateway.policies.cached()
  const lines = [
    `Claimgate is listening on ${url}`,
    ...(hasConsole ? [`  Console: ${url}/console`] : []),
    `  Upstream: ${describeUpstream(gateway.settings)}`,
    ...policies.slice(0, POLICIES_SHOWN).map(describePolicy),
  ]
  if (!policies.some(({ name }) => name === DEFAULT_POLICY)) {
    lines.push(`  No policy is named ${DEFAULT_POLICY} yet. ${howToActivate(DEFAULT_POLICY)}.`)
  }
  if (lendsKey(gateway)) {
    lines.push(
      "  Anyone who reaches this port can spend the judge's key. Set CLAIMGATE_REQUIRE_KEY=true.",
    )
  }
  return lines.join('\n')
}
