import type { Handler } from 'hono'
import { type Example, exampleSchema } from '../core/example.ts'
import type { PolicySettings } from '../core/policy.ts'
import type { Verdict } from '../core/verdict.ts'
import { leftUnchecked } from '../core/verdict.ts'
import { parseInput } from '../errors.ts'
import { parseJson } from '../protocols/json.ts'
import type { GatewayEnv } from './context.ts'
import type { ProxyParts } from './proxy/handlers.ts'
import { readRequestBody } from './request-body.ts'
import { identify } from './telemetry/requests.ts'

function uncalibrated({ id, response = '' }: Example, settings: PolicySettings): Verdict {
  return { id, ...leftUnchecked(response, 'The policy has no calibration yet.', settings).verdict }
}

/** An example in, its whole verdict out. The caller has the answer already, so nothing is hidden. */
export function filterExample({
  settings,
  policyOf,
  hold,
  report,
}: ProxyParts): Handler<GatewayEnv> {
  const { requestBytes, depth } = settings.limits

  return async (c): Promise<Response> => {
    const policy = await policyOf(c)
    const { gate, calibration, settings: rules } = policy
    // A shadow policy collects its first examples this way.
    if (!policy.gate && (calibration || rules.mode !== 'shadow')) throw policy.refusal
    const release = hold(policy)
    try {
      const text = await readRequestBody(c.req, requestBytes)
      const example = parseInput(
        exampleSchema,
        parseJson(text, depth, 'The request'),
        'The request',
      )
      const startedAt = performance.now()
      const verdict = gate
        ? await gate.filter(example, { signal: c.req.raw.signal })
        : uncalibrated(example, rules)
      const milliseconds = performance.now() - startedAt
      report(c, policy, { example, verdict, mode: rules.mode, streamed: false, milliseconds })
      const headers = identify(c, { 'content-type': 'application/json' })
      return new Response(JSON.stringify(verdict), { headers })
    } finally {
      release()
    }
  }
}
