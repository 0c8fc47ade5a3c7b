import { ascending, firstTrue } from '../conformal.ts'
import { descendingSteps, type Staircase } from '../risk/staircase.ts'
import { mean } from '../summary.ts'

/** A past case: its loss at every threshold, and the scores that a threshold would cut. */
export interface Case {
  steps: Staircase
  scores: readonly number[]
}

/** What recent cases say of each threshold. */
export interface Window {
  cases: readonly Case[]
  /** The thresholds at which the mean loss changes, from the highest down to −∞. */
  cuts: { threshold: number; risk: number }[]
}

export function windowOf(cases: readonly Case[]): Window {
  const cuts: Window['cuts'] = []
  let total = 0
  for (const { at, rise } of descendingSteps(cases.map(({ steps }) => steps))) {
    if (at !== cuts.at(-1)?.threshold) cuts.push({ threshold: at, risk: total / cases.length })
    total += rise
  }
  return { cases, cuts: [...cuts, { threshold: -Infinity, risk: total / cases.length }] }
}

/** Q(1 − a): the lowest threshold down to which the window's mean loss stays within a. */
export function thresholdAt({ cuts }: Window, a: number): number {
  if (a <= 0) return Infinity
  const over = cuts.findIndex(({ risk }) => risk > a + 1e-12)
  return over < 0 ? -Infinity : cuts[over - 1].threshold
}

/** The share of the scores that each threshold cuts away. */
export function sharesCut(scores: readonly number[], thresholds: readonly number[]): number[] {
  const sorted = ascending(scores)
  const n = sorted.length
  return thresholds.map((τ) => firstTrue(0, n, (i) => sorted[i] > τ) / Math.max(1, n))
}

export function meanSharesCut({ cases }: Window, thresholds: readonly number[]): number[] {
  const shares = cases.map(({ scores }) => sharesCut(scores, thresholds))
  return thresholds.map((_, index) => mean(shares.map((each) => each[index])))
}
