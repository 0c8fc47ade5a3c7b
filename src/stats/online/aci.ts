import { heightAt } from '../risk/staircase.ts'
import type { Controller, Tuning } from './controller.ts'
import { thresholdAt } from './window.ts'

const stepOf = ({ alpha, step }: Tuning): number => step ?? alpha / 10

/**
 * a ← a + γ(α − loss). It is never clipped from below, since the bound rests on repaying every
 * loss. The cap stops it winding up on clean traffic, and lies where a could not pass anyway if
 * keeping everything always failed, so that the bound from below holds whenever it can.
 */
export function nextLevel(a: number, loss: number, alpha: number, gamma: number): number {
  return Math.min(a + gamma * (alpha - loss), 1 + gamma * alpha)
}

/** Adaptive conformal inference (Gibbs and Candès 2021). At a ≤ 0 nothing is kept, so none fails. */
export const aci: Controller<{ a: number }> = {
  start: ({ alpha }) => ({ a: alpha }),
  update: ({ a }, { steps, threshold }, tuning) => ({
    a: nextLevel(a, heightAt(steps, threshold), tuning.alpha, stepOf(tuning)),
  }),
  course({ a }, window) {
    const threshold = a <= 0 ? Infinity : window && thresholdAt(window, a)
    return { threshold: () => threshold }
  },
  allowance: (tuning) => tuning.alpha / stepOf(tuning),
}
