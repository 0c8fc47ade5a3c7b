import { heightAt } from '../risk/staircase.ts'
import type { Controller, Tuning } from './controller.ts'
import { meanSharesCut, sharesCut } from './window.ts'

const HORIZON = 3
/** Costs are shares, so the highest price of a failure must be well above the horizon. */
const LAMBDA_MAX = 60
const LAMBDA_START = 12

const stepOf = ({ step }: Tuning): number => step ?? 0.03

/** The choice with the least cost + price × risk, and that total. */
function cheapest(
  costs: readonly number[],
  risks: readonly number[],
  price: number,
): { index: number; total: number } {
  const totals = costs.map((cost, index) => cost + price * risks[index])
  const total = Math.min(...totals)
  return { index: totals.indexOf(total), total }
}

/**
 * What a failure now adds to the least expected cost of the later steps, J₁(1) − J₁(0), where
 * J_T(ρ) = λ·max(ρ/T − α, 0) for ρ failures, and each later step has these costs and risks.
 */
export function priceOfFailure(
  costs: readonly number[],
  risks: readonly number[],
  lambda: number,
  alpha: number,
  T = HORIZON,
): number {
  let J = Array.from({ length: T + 1 }, (_, ρ) => lambda * Math.max(ρ / T - alpha, 0))
  for (let s = T - 1; s >= 1; s--) {
    const next = J
    J = next
      .slice(0, -1)
      .map((value, ρ) => value + cheapest(costs, risks, next[ρ + 1] - value).total)
  }
  return J[1] - J[0]
}

/**
 * Bellman conformal inference (Yang, Candès and Lei): each case gets the threshold that best trades
 * what it would lose against a price λ on failures. At λ ≥ λ_max nothing is kept, so none fails.
 */
export const bellman: Controller<{ lambda: number }> = {
  start: () => ({ lambda: LAMBDA_START }),

  update({ lambda }, { steps, threshold }, tuning) {
    const gamma = stepOf(tuning) * LAMBDA_MAX
    const next = lambda + gamma * (heightAt(steps, threshold) - tuning.alpha)
    // Clean traffic would sink λ without limit. This floor mirrors the cap in ACI.
    return { lambda: Math.max(next, -gamma * tuning.alpha) }
  },

  course({ lambda }, window, { alpha }) {
    if (lambda >= LAMBDA_MAX) return { threshold: () => Infinity }
    if (!window) return { threshold: () => undefined }
    if (lambda <= 0) return { threshold: () => -Infinity }
    const thresholds = window.cuts.map(({ threshold }) => threshold)
    const risks = window.cuts.map(({ risk }) => risk)
    const usual = meanSharesCut(window, thresholds)
    const price = priceOfFailure(usual, risks, lambda, alpha)
    return {
      threshold(scores) {
        const costs = scores ? sharesCut(scores, thresholds) : usual
        return thresholds[cheapest(costs, risks, price).index]
      },
    }
  },

  allowance: (tuning) => (1 - LAMBDA_START / LAMBDA_MAX) / stepOf(tuning),
}
