// Among the answers that are shown, some levels cannot be had at any threshold.
import { percent } from '../core/guarantee.ts'
import type { SpellOption } from '../errors.ts'
import type { Prepared } from './prepare.ts'
import type { FitRequest } from './settings.ts'
import { tryVariant } from './variant.ts'

/** Alphas are tried at multiples of one over this. */
const STEPS = 20

/** The smallest round alpha above the one asked for at which these examples can be fitted. */
function findReachable(prepared: Prepared, request: FitRequest): number | undefined {
  const names = prepared.observer.scorers.map(({ fingerprint }) => fingerprint.name)
  for (let step = Math.floor(STEPS * request.options.alpha + 1e-9) + 1; step < STEPS; step++) {
    const options = { ...request.options, alpha: step / STEPS }
    const fitted = tryVariant(prepared, names, { ...request, options, onProgress: undefined })
    if (fitted && !fitted.isOutOfReach) return options.alpha
  }
  return undefined
}

/** Says that the level asked for cannot be had, and names one that can. */
export function explainOutOfReach(
  prepared: Prepared,
  request: FitRequest,
): (option: SpellOption) => string {
  const alpha = findReachable(prepared, request)
  return (option) =>
    `On these examples, no threshold can guarantee ${percent(1 - request.options.alpha)} of the answers ` +
    'that are shown: too few score high, or too many of those fail. ' +
    (alpha === undefined
      ? 'No lower level can be had either.'
      : `${percent(1 - alpha)} can be had, with ${option('alpha', alpha)}.`) +
    ' For more, label more examples or use a better scorer.'
}
