import { hasScorers, type Observed } from '../core/answer.ts'
import { groupBy } from '../core/clusters.ts'
import type { Scorer } from '../core/scorer.ts'

/** Past this many scorers that can fail, every subset would be too many to fit. */
const MOST_FOR_EVERY_SUBSET = 4
const MOST_PATTERNS = 16

function everySubset(names: readonly string[]): string[][] {
  return Array.from({ length: 2 ** names.length }, (_, bits) =>
    names.filter((_name, index) => (bits >> index) & 1),
  )
}

/** None of them, each alone, all but each, and the patterns commonest among the examples. */
function likelySubsets(names: readonly string[], answers: readonly Observed[]): string[][] {
  const patterns = answers.map((answer) => names.filter((name) => hasScorers(answer, [name])))
  const commonest = [...groupBy(patterns, String).values()]
    .sort((a, b) => b.length - a.length)
    .slice(0, MOST_PATTERNS)
  return [
    [],
    ...names.map((name) => [name]),
    ...names.map((name) => names.filter((other) => other !== name)),
    ...commonest.map(([pattern]) => pattern),
  ]
}

/** The smaller sets of scorers to prepare a threshold for, largest first. */
export function outageSubsets(
  scorers: readonly Scorer[],
  answers: readonly Observed[],
): string[][] {
  const names = scorers.map(({ fingerprint }) => fingerprint.name)
  const fallible = names.filter((_, index) => scorers[index].fallible)
  const working =
    fallible.length <= MOST_FOR_EVERY_SUBSET
      ? everySubset(fallible)
      : likelySubsets(fallible, answers)
  const subsets = working
    .map((subset) => names.filter((name) => !fallible.includes(name) || subset.includes(name)))
    .filter(({ length }) => length > 0 && length < names.length)
  return [...groupBy(subsets, String).values()]
    .map(([subset]) => subset)
    .sort((a, b) => b.length - a.length)
}

/**
 * Hiding the same scorers from the examples keeps the guarantee, if scores go missing completely
 * at random (CP-MDA-Exact: Zaffran, Dieuleveut, Josse and Romano 2023).
 */
export function missingAssumption(absent: readonly string[], rowsLeftOut: number): string[] {
  if (absent.length === 0 && rowsLeftOut === 0) return []
  const cause =
    absent.length > 0
      ? `This answer was checked without ${absent.join(', ')}`
      : `${rowsLeftOut} of the examples lacked a score and did not calibrate`
  return [`${cause}, so this assumes that scores go missing at random, whatever the answer says.`]
}
