import type { Calibration } from '../../core/calibration.ts'
import type { Gate } from '../../core/gate.ts'
import { type PolicySettings, withoutShadow } from '../../core/policy.ts'
import type { Resources } from '../../core/resources.ts'
import { ClaimgateError } from '../../errors.ts'
import { createGate, describeParts } from '../../library.ts'
import { type AdaptiveThreshold, adaptThreshold, type Policy } from '../../monitoring/adapting.ts'
import { DEFAULT_POLICY } from '../../service/reach.ts'
import { HttpError } from '../errors.ts'

/** Where policies come from: the database, or one calibration file. */
export interface PolicySource {
  /** Every policy's name, with a number that changes whenever the policy does. */
  revisions(): Promise<ReadonlyMap<string, number>>
  find(name: string): Promise<Policy | undefined>
}

/** Serves one calibration as the policy `default`. */
export function singlePolicy(calibration: Calibration, settings: PolicySettings): PolicySource {
  const policy = { name: DEFAULT_POLICY, settings, calibration }
  return {
    revisions: async () => new Map([[policy.name, 1]]),
    find: async (name) => (name === policy.name ? policy : undefined),
  }
}

/** A policy made ready for traffic: with its gate, or else with the reason that it has none. */
export type ServedPolicy = Policy & {
  /** Why the proxy cannot use the gate, although `/v1/filter` may. */
  proxyRefusal?: HttpError
  /** Present when the gate adapts. */
  adaptive?: AdaptiveThreshold
} & ({ gate: Gate; refusal?: undefined } | { gate?: undefined; refusal: HttpError })

/** The fault is the operator's, and lasts: `x-should-retry` spares the openai client its retries. */
export function notSetUp(code: string, message: string): HttpError {
  return new HttpError(503, code, message, { 'x-should-retry': 'false' })
}

export function howToActivate(name: string): string {
  return `Open /console to collect answers, or to filter at once with the starter ("--calibration starter"). With labelled answers, run "claimgate import FILE --set NAME", then "claimgate fit --set NAME --activate ${name}"`
}

/** Refuses a calibration that takes from its input what a model's answer does not come with. */
function refuseForProxy(
  name: string,
  calibration: Calibration,
  resources: Resources,
): HttpError | undefined {
  const parts = describeParts(calibration, resources).flatMap((part, at) =>
    part.uses.ownClaims ? [`the ${at === 0 ? 'splitter' : 'scorer'} "${part.name}"`] : [],
  )
  if (parts.length === 0) return undefined
  return notSetUp(
    'calibration_not_servable',
    `The proxy cannot serve the policy "${name}": its calibration uses ${parts.join(' and ')}, and a model's answer comes with no claims or scores. Send those to /v1/filter, or fit again with "--splitter sentences --scorers grounding".`,
  )
}

export function prepare(policy: Policy, resources: Resources): ServedPolicy {
  const { name, settings, calibration } = policy
  const refuse = (code: string, message: string): ServedPolicy => {
    const refusal = notSetUp(code, message)
    return { ...policy, refusal, proxyRefusal: refusal }
  }
  if (!calibration) {
    const message = `The policy "${name}" has no active calibration. ${howToActivate(name)}.`
    return refuse('no_calibration', message)
  }
  try {
    const adaptive = adaptThreshold(policy)
    const gate = createGate({
      calibration,
      ...settings,
      ...resources,
      mode: withoutShadow(settings.mode),
      steer: adaptive?.steer,
    })
    return { ...policy, gate, adaptive, proxyRefusal: refuseForProxy(name, calibration, resources) }
  } catch (error) {
    if (!(error instanceof ClaimgateError)) throw error
    return refuse(error.code, `The policy "${name}" cannot be served. ${error.message}`)
  }
}

/** Only a policy that opted in, or that changes nothing anyway, goes on without a gate. */
export function gateForProxy({ gate, proxyRefusal, settings }: ServedPolicy): Gate | undefined {
  if (!proxyRefusal) return gate
  if (settings.mode === 'shadow' || settings.onFailure === 'pass') return undefined
  throw proxyRefusal
}
