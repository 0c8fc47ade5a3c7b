import type { Handler } from 'hono'
import { exampleSchema } from '../calibration/example.ts'
import { parseInput } from '../errors.ts'
import { parseJson } from '../openai/json.ts'
import type { GatewayEnv } from './context.ts'
import type { ProxyParts } from './proxy/handlers.ts'
import { readRequestBody } from './request-body.ts'
import { identify } from './telemetry/requests.ts'

/** An example in, its whole verdict out. The caller has the answer already, so nothing is hidden. */
export function filterExample({ settings, policyOf, report }: ProxyParts): Handler<GatewayEnv> {
  const { requestBytes, depth } = settings.limits

  return async (c): Promise<Response> => {
    const policy = await policyOf(c)
    if (!policy.gate) throw policy.refusal
    const text = await readRequestBody(c.req, requestBytes)
    const example = parseInput(exampleSchema, parseJson(text, depth, 'The request'), 'The request')
    const startedAt = performance.now()
    const verdict = await policy.gate.filter(example, { signal: c.req.raw.signal })
    const milliseconds = performance.now() - startedAt
    const { mode } = policy.settings
    report(c, policy, { example, verdict, mode, streamed: false, milliseconds })
    const headers = identify(c, { 'content-type': 'application/json' })
    return new Response(JSON.stringify(verdict), { headers })
  }
}
