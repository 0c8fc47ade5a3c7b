/** A loss changes by `rise` as the threshold falls below `at`. */
export interface Step {
  at: number
  rise: number
}

/** A loss as a function of the threshold, zero at +∞. It is monotone if no step goes down. */
export type Staircase = readonly Step[]

export function heightAt(staircase: Staircase, threshold: number): number {
  let height = 0
  for (const { at, rise } of staircase) if (at > threshold) height += rise
  return height
}

export function scaled(staircase: Staircase, factor: number): Step[] {
  return staircase.map(({ at, rise }) => ({ at, rise: rise * factor }))
}

/** The steps of all the staircases, highest first. Each knows which one it came from. */
export function descendingSteps(staircases: readonly Staircase[]): (Step & { owner: number })[] {
  return staircases
    .flatMap((steps, owner) => steps.map(({ at, rise }) => ({ at, rise, owner })))
    .filter(({ at, rise }) => at > -Infinity && rise !== 0)
    .sort((a, b) => b.at - a.at)
}
