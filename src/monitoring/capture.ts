import type { Example } from '../core/example.ts'
import { splitWithinLimits } from '../core/limits.ts'
import type { Resources } from '../core/resources.ts'
import type { Verdict } from '../core/verdict.ts'
import type { Served } from './audit.ts'

/** An answer as it is stored for an audit. */
export interface Captured {
  example: Example
  /** These three are absent unless a threshold was applied, and `served` needs a guarantee too. */
  calibration?: string
  served?: Served
  retention?: number
}

/** Labels that came with the traffic are no audit, and are dropped. Given scores stay, for a fit. */
export function unlabelled(example: Example, resources: Resources, verdict?: Verdict): Example {
  const { id: _id, errors: _errors, labelledBy: _by, labelledFor: _for, ...answer } = example
  const { claims: given = [], putOff: _putOff, ...rest } = answer
  const found = verdict?.claims.length ? verdict.claims : given
  const claims = found.length > 0 ? found : splitWithinLimits(rest.response ?? '', resources).claims
  return {
    ...rest,
    claims: claims.map(({ text, span }, index) => {
      const scores = given[index]?.text === text ? given[index].scores : undefined
      return { text, ...(span && { span }), ...(scores && { scores }) }
    }),
  }
}

/** `steered` is what the policy was adapting with when it gave this verdict. */
export function captureOf(
  answer: Example,
  verdict: Verdict,
  resources: Resources,
  steered: Pick<Served, 'adapt' | 'experts'> = {},
): Captured {
  const example = unlabelled(answer, resources, verdict)
  const { calibration, threshold, guarantee, claims, kept } = verdict
  if (threshold === undefined || claims.length === 0) return { example }
  const retention = kept / claims.length
  if (!guarantee) return { example, calibration, retention }
  const scores = claims.map(({ score }) => score)
  const isExcluded = guarantee.among !== undefined && verdict.status === 'withheld'
  const served = {
    threshold,
    level: guarantee.level,
    scores,
    ...(isExcluded && { isExcluded }),
    ...steered,
  }
  return { example, calibration, served, retention }
}
