import { type Example, exampleSchema } from '../core/example.ts'
import type { Gate, GateRun } from '../core/gate.ts'
import type { PolicySettings } from '../core/policy.ts'
import { leftUnchecked, type Verdict } from '../core/verdict.ts'
import { parseInput } from '../errors.ts'
import type { Report } from '../protocols/exchange.ts'
import { parseJson } from '../protocols/json.ts'

function uncalibrated({ id, response = '' }: Example, settings: PolicySettings): Verdict {
  return { id, ...leftUnchecked(response, 'The policy has no calibration yet.', settings).verdict }
}

/** What `/v1/filter` makes of its body, on whichever thread. */
export async function checkExample(
  text: string,
  { gate, settings }: { gate?: Gate; settings: PolicySettings },
  depth: number,
  run: GateRun,
): Promise<Report> {
  const example = parseInput(exampleSchema, parseJson(text, depth, 'The request'), 'The request')
  const startedAt = performance.now()
  const verdict = gate ? await gate.filter(example, run) : uncalibrated(example, settings)
  const milliseconds = performance.now() - startedAt
  return { example, verdict, mode: settings.mode, streamed: false, milliseconds }
}
