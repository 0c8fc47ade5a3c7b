import type { Rated } from '../../core/answer.ts'
import type { FitTask } from '../../core/method.ts'
import { InputError } from '../../errors.ts'

/** The examples whose labels may be wrong in any way: the judge's, and those of another set. */
export function syntheticOf(method: string, { judged, borrowed }: FitTask): Rated[] {
  if (judged.length + borrowed.length > 0) return [...judged, ...borrowed]
  throw new InputError(
    `The method "${method}" needs further examples that only a judge has labelled, and there are ` +
      'none. Add answers and run "claimgate label", or name another labelled set with --borrow, ' +
      'or use --method split.',
  )
}
