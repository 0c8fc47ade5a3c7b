import { fewestForQuantile } from '../../stats/conformal.ts'
import { mean, standardDeviation } from '../../stats/summary.ts'
import { isWithin, type LearnedLevels, STEP } from './learned-levels.ts'

/** A level is issued only if it can expect this many times the fewest examples that calibrate. */
const ROOM = 3
/** A weak level needs few examples to be finite, but as many as this alpha does to be steady. */
const STEADY_ALPHA = 0.1
/** Under this many answers, a bin's share of failures says too little. */
const FEWEST_TO_JUDGE = 10

/** `alpha`, the multiples of the step above it, and `maxAlpha`. */
export function alphaGrid(alpha: number, maxAlpha: number): number[] {
  const steps = Array.from({ length: 1 / STEP }, (_, index) => Number((index * STEP).toFixed(9)))
  return [...new Set([alpha, ...steps.filter((step) => step > alpha && step < maxAlpha), maxAlpha])]
}

function roundUp(alpha: number, alphas: readonly number[]): number {
  return alphas.find((each) => isWithin(alpha, each)) ?? alphas[alphas.length - 1]
}

/** Merges each thin level into the next weaker one, and the weakest into the one before. */
function wellFilled(grid: readonly number[], issued: readonly number[], weight: number): number[] {
  const alphas: number[] = []
  let expected = 0
  for (const alpha of grid) {
    expected += weight * issued.filter((each) => each === alpha).length
    if (expected < ROOM * fewestForQuantile(Math.min(alpha, STEADY_ALPHA))) continue
    alphas.push(alpha)
    expected = 0
  }
  return alphas.length > 0 ? alphas : [roundUp(mean(issued), grid)]
}

/**
 * Gives each bin of the predicted alpha the one that it issues. A bin that does better with no
 * filter is issued that better level, rounded up. `failures` is 1 for an answer that fails unfiltered, and
 * `weight` is how many answers will calibrate for each one here.
 */
export function planBins(
  grid: readonly number[],
  predictions: readonly number[],
  failures: readonly number[],
  weight: number,
): Pick<LearnedLevels, 'bins' | 'alphas'> {
  const places = predictions.map((alpha) => grid.indexOf(roundUp(alpha, grid)))
  const capped = grid.map((alpha, place) => {
    const own = failures.filter((_, at) => places[at] === place)
    if (own.length < FEWEST_TO_JUDGE) return alpha
    // A bin that looks riskier than it is would be issued too low a level, so lean the other way.
    const standardError = standardDeviation(own) / Math.sqrt(own.length)
    const risk = Math.min(alpha, mean(own) - standardError / 2)
    return grid.findLast((each) => isWithin(each, risk)) ?? grid[0]
  })
  const issued = places.map((place) => capped[place])
  const alphas = wellFilled(grid, issued, weight)
  return { bins: grid.map((upTo, at) => ({ upTo, alpha: roundUp(capped[at], alphas) })), alphas }
}
