import type { Rated } from '../../core/answer.ts'
import { type DraftTerms, marginalTerms, percent } from '../../core/guarantee.ts'
import { type Loss, type LossOptions, lossKind } from '../../core/loss.ts'
import type { FitTask } from '../../core/method.ts'
import type { BaseOptions } from '../../core/options.ts'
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
  { maxFalse }: BaseOptions,
  { risk, delta }: Bounded,
): DraftTerms {
  const terms = marginalTerms(method, loss.bound(risk), { level: 1 - risk, maxFalse, delta })
  return { ...terms, loss: loss.name }
}

/** For a method that aims at `1 - alpha` with unchecked labels, and can prove less than that. */
export function withSlack(terms: DraftTerms, { alpha }: BaseOptions): DraftTerms {
  const slack = Math.max(0, Number((1 - alpha - terms.level).toFixed(12)))
  const aim = slack > 0 ? `, and good ones bring it near ${percent(1 - alpha)}` : ''
  return {
    ...terms,
    slack,
    remarks: [`This level holds however wrong the judge's or borrowed labels are${aim}.`],
  }
}

export function requireMonotone(method: string, options: LossOptions): void {
  const { name, isMonotone } = lossKind(options)
  if (isMonotone) return
  throw new InputError(
    (option) =>
      `The method "${method}" does not cover the loss ${name}, which can rise when true claims are ` +
      `removed. Use ${option('method', 'rcps')}, or ${option('loss', 'false-share')}.`,
  )
}

/** The examples whose labels may be wrong in any way: the judge's, and those of another set. */
export function syntheticOf(method: string, { judged, borrowed }: FitTask): Rated[] {
  if (judged.length + borrowed.length > 0) return [...judged, ...borrowed]
  throw new InputError(
    (option) =>
      `The method "${method}" needs further examples that only a judge has labelled, and there are ` +
      `none. Add answers and run "claimgate label", or name another labelled set with ${option('borrowed')}, ` +
      `or use ${option('method', 'split')}.`,
  )
}
