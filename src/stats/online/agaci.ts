import { ascending } from '../conformal.ts'
import { heightAt } from '../risk/staircase.ts'
import { sum } from '../summary.ts'
import { nextLevel } from './aci.ts'
import type { Controller } from './controller.ts'
import { thresholdAt, type Window } from './window.ts'

/** One copy of ACI, with its regret R, the sum V of its squares and its largest size E. */
interface Expert {
  a: number
  R: number
  V: number
  E: number
}

const K = 30
/** Evenly spaced in logarithm, from 0.0001 to 0.1. */
const GAMMAS = Array.from({ length: K }, (_, j) => 10 ** (-4 + (3 * j) / (K - 1)))
const TINY = 1e-6

const rateOf = ({ V, E }: Expert): number => Math.min(1 / (2 * E), Math.sqrt(Math.log(K) / V))

function weightsOf(experts: readonly Expert[]): number[] {
  const logs = experts.map((expert) => Math.log(rateOf(expert)) + rateOf(expert) * expert.R)
  const highest = Math.max(...logs)
  const weights = logs.map((log) => Math.exp(log - highest))
  const total = sum(weights)
  return weights.map((weight) => weight / total)
}

/** An infinite threshold cannot be averaged, so each is held to the scores that the window has. */
function finiteThresholds(experts: readonly Expert[], window: Window): number[] {
  const scores = ascending(
    window.cases.flatMap(({ scores, steps }) => [...scores, ...steps.map(({ at }) => at)]),
  )
  const [lowest, highest] = [scores[0] ?? 0, scores.at(-1) ?? 0]
  const floor = lowest - (highest - lowest) / 100 - TINY
  return experts.map(({ a }) => Math.min(highest, Math.max(floor, thresholdAt(window, a))))
}

/**
 * AgACI (Zaffran 2024, chapter 5): copies of ACI with different steps, averaged by Bernstein online
 * aggregation on the linearised pinball loss. It needs no tuning, and has no coverage theorem.
 */
export const agaci: Controller<Expert[]> = {
  start: ({ alpha }) => GAMMAS.map(() => ({ a: alpha, R: 0, V: TINY ** 2, E: TINY })),

  update(experts, { steps, threshold, experts: served }, { alpha }) {
    if (!served || !Number.isFinite(threshold)) return experts
    const gradient = alpha - heightAt(steps, threshold)
    return experts.map((expert, j) => {
      const r = gradient * (threshold - served[j])
      const next = { ...expert, V: expert.V + r ** 2, E: Math.max(expert.E, Math.abs(r)) }
      const a = nextLevel(expert.a, heightAt(steps, served[j]), alpha, GAMMAS[j])
      return { ...next, a, R: expert.R + r - rateOf(next) * r ** 2 }
    })
  },

  course(state, window) {
    if (!window) return { threshold: () => undefined }
    const experts = finiteThresholds(state, window)
    const threshold = sum(weightsOf(state).map((weight, j) => weight * experts[j]))
    return { threshold: () => threshold, experts }
  },
}
