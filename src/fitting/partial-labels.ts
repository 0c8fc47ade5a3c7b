import { type Rated, retention } from '../core/answer.ts'
import type { Criterion } from '../core/criterion.ts'
import type { FitOptions } from '../core/options.ts'
import { conformalQuantile } from '../stats/conformal.ts'
import { mean, sum } from '../stats/summary.ts'
import { count } from './select.ts'

function unlabelledClaims(answers: readonly Rated[]): number {
  return sum(answers.map(({ claims }) => claims.filter(({ assumed }) => assumed).length))
}

/**
 * Counting an unlabelled claim as false keeps the guarantee. Ignoring it gives only the weak
 * coverage of Cauchois, Gupta, Ali and Duchi (2022), which the statement must then say.
 */
export function partialLabelTerms(answers: readonly Rated[], { unlabelled }: FitOptions): string[] {
  if (unlabelled === 'false' || unlabelledClaims(answers) === 0) return []
  return [
    'This is the weaker "reviewed claims" promise: it counts only false claims that the same ' +
      'partial review would have caught, and others may remain.',
  ]
}

/** The share of claims that split conformal keeps if every unlabelled claim turns out so. */
function retentionIfAll(
  label: boolean,
  answers: readonly Rated[],
  { alpha, delta }: FitOptions,
  criterion: Criterion,
): string {
  const conformities = answers.map(({ claims, scores }) =>
    criterion.conformity({
      claims: claims.map((claim) => (claim.assumed ? { ...claim, label } : claim)),
      scores,
    }),
  )
  const threshold = conformalQuantile(conformities, alpha, delta)
  return `${(100 * mean(answers.map((answer) => retention(answer, threshold)))).toFixed(1)}%`
}

export function partialLabelNotes(
  answers: readonly Rated[],
  options: FitOptions,
  criterion: Criterion,
): string[] {
  const unlabelled = unlabelledClaims(answers)
  if (unlabelled === 0) return []
  const [worst, best] = [false, true].map((label) =>
    retentionIfAll(label, answers, options, criterion),
  )
  const found = `The calibrating examples hold ${count(unlabelled, 'unlabelled claim')}`
  return [
    options.unlabelled === 'false'
      ? `${found}, counted as false to keep the guarantee. Labelling them could raise the share ` +
        `of claims that one threshold keeps from ${worst} to at most ${best}.`
      : `${found}, ignored for a weaker promise. Under the full promise, one threshold would ` +
        `keep ${worst} of claims in place of ${best}.`,
  ]
}
