import type { Rated } from '../../core/answer.ts'
import { marginalTerms, percent, type Terms } from '../../core/guarantee.ts'
import { type Loss, lossKind } from '../../core/loss.ts'
import type { FitTask } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
import { InputError } from '../../errors.ts'

interface Bounded {
  /** The bound on the mean loss that really holds. */
  risk: number
  delta?: number
}

/** The terms of a bound on a mean loss over all traffic. */
export function riskTerms(
  method: string,
  loss: Loss,
  { maxFalse }: FitOptions,
  { risk, delta }: Bounded,
): Terms {
  const terms = marginalTerms(method, loss.promise(risk), { level: 1 - risk, maxFalse, delta })
  return { ...terms, loss: loss.name }
}

/** For a method that aims at `1 - alpha` with unchecked labels, and can prove less than that. */
export function withSlack(terms: Terms, { alpha }: FitOptions): Terms {
  const slack = Math.max(0, Number((1 - alpha - terms.level).toFixed(12)))
  const aim = slack > 0 ? `, and good ones bring it near ${percent(1 - alpha)}` : ''
  return {
    ...terms,
    slack,
    statement: `${terms.statement} This level holds however wrong the judge's or borrowed labels are${aim}.`,
  }
}

export function requireMonotone(method: string, options: FitOptions): void {
  const { name, isMonotone } = lossKind(options)
  if (isMonotone) return
  throw new InputError(
    `The method "${method}" does not cover the loss ${name}, which can rise when true claims are ` +
      'removed. Use --method rcps, or --loss false-share.',
  )
}

/** The examples whose labels may be wrong in any way: the judge's, and those of another set. */
export function syntheticOf(method: string, { judged, borrowed }: FitTask): Rated[] {
  if (judged.length + borrowed.length > 0) return [...judged, ...borrowed]
  throw new InputError(
    `The method "${method}" needs further examples that only a judge has labelled, and there are ` +
      'none. Add answers and run "claimgate label", or name another labelled set with --borrow, ' +
      'or use --method split.',
  )
}
