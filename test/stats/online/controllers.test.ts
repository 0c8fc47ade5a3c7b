import { describe, expect, it } from 'vitest'
import { aci } from '../../../src/stats/online/aci.ts'
import { agaci } from '../../../src/stats/online/agaci.ts'
import { bellman, priceOfFailure } from '../../../src/stats/online/bellman.ts'
import type { Controller, Feedback } from '../../../src/stats/online/controller.ts'
import { type Case, thresholdAt, windowOf } from '../../../src/stats/online/window.ts'
import { type Random, seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'

const ALPHA = 0.1
const N = 1000

/** Sees the threshold, and then chooses the score of the false claim. −∞ is a clean answer. */
type Adversary = (threshold: number, time: number, random: Random) => number

const justOver = (threshold: number) => (Number.isFinite(threshold) ? threshold + 0.01 : 0)

const ADVERSARIES: Record<string, Adversary> = {
  'fails whenever it can': justOver,
  'lulls, and then attacks': (threshold, time) => (time < 600 ? -Infinity : justOver(threshold)),
  'attacks in bursts': (threshold, time) => (time % 150 < 40 ? justOver(threshold) : -Infinity),
  'climbs for ever': (_, time, random) => time / 50 + random(),
  'falls for ever': (_, time, random) => -time / 50 + random(),
}

/** The loss of each round. Once `pending` outcomes are awaited, a random one of them arrives. */
function play(
  controller: Controller,
  adversary: Adversary,
  { step = undefined, pending = 1 } = {},
) {
  const [tuning, random] = [{ alpha: ALPHA, step }, seededRandom(1)]
  const [cases, awaited, losses]: [Case[], (Feedback & Case)[], number[]] = [[], [], []]
  let state = controller.start(tuning)
  for (let time = 0; time < N; time++) {
    const window = cases.length >= 20 ? windowOf(cases.slice(-40)) : undefined
    const course = controller.course(state, window, tuning)
    const scores = [random(), random()]
    const threshold = course.threshold(scores) ?? 0.5
    const at = adversary(threshold, time, random)
    const steps = at > -Infinity ? [{ at, rise: 1 }] : []
    awaited.push({ threshold, steps, scores, experts: course.experts })
    if (awaited.length < pending) continue
    const [arrived] = awaited.splice(Math.floor(random() * pending), 1)
    state = controller.update(state, arrived, tuning)
    cases.push(arrived)
    losses.push(Number(arrived.steps.some((each) => each.at > arrived.threshold)))
  }
  return losses
}

function worstExcess(losses: number[]) {
  let excess = 0
  return Math.max(...losses.map((loss) => (excess += loss - ALPHA)))
}

describe.each(Object.entries({ aci, bellman }))('%s', (_, controller: Controller) => {
  const allowance = controller.allowance({ alpha: ALPHA })

  it.each(Object.entries(ADVERSARIES))('keeps its bound at every round if traffic %s', (_, foe) => {
    for (const pending of [1, 30]) {
      expect(worstExcess(play(controller, foe, { pending }))).toBeLessThanOrEqual(
        allowance + pending,
      )
    }
  })

  it('states a bound that an adversary can reach', () => {
    expect(worstExcess(play(controller, justOver))).toBeGreaterThan(allowance - 1)
  })
})

describe("the papers' two-sided bounds, when keeping everything always fails", () => {
  const sparing: Adversary = (threshold) => (Number.isFinite(threshold) ? threshold - 0.01 : 0)
  const foes = [sparing, justOver, ADVERSARIES['climbs for ever'], ADVERSARIES['falls for ever']]

  it.each(foes)('hold for ACI and Bellman against adversary %#', (foe) => {
    const gapOf = (controller: Controller) =>
      Math.abs(mean(play(controller, foe, { step: 0.1 })) - ALPHA)
    expect(gapOf(aci)).toBeLessThanOrEqual(2 / (0.1 * N))
    expect(gapOf(bellman)).toBeLessThanOrEqual(1.1 / (0.1 * N))
  })
})

it('AgACI follows a jump that a fixed threshold would fail on', () => {
  const jump: Adversary = (_, time, random) => random() + (time < 200 ? 0 : 0.5)
  expect(Math.abs(mean(play(agaci, jump)) - ALPHA)).toBeLessThan(0.03)
})

it("Bellman's dynamic program agrees with trying every plan", () => {
  const [costs, risks, lambda] = [[0.9, 0.4, 0.15, 0], [0, 0.1, 0.3, 0.6], 5]
  const end = (failures: number) => lambda * Math.max(failures / 3 - ALPHA, 0)
  const last = (choice: number, failures: number) =>
    costs[choice] + risks[choice] * end(failures + 1) + (1 - risks[choice]) * end(failures)
  const choices = [0, 1, 2, 3]
  const plans = choices.flatMap((a) => choices.flatMap((b) => choices.map((c) => [a, b, c])))
  const best = (failures: number) =>
    Math.min(
      ...plans.map(
        ([first, ifFailed, ifNot]) =>
          costs[first] +
          risks[first] * last(ifFailed, failures + 1) +
          (1 - risks[first]) * last(ifNot, failures),
      ),
    )
  expect(priceOfFailure(costs, risks, lambda, ALPHA)).toBeCloseTo(best(1) - best(0), 12)
})

it('takes quantiles of a window that has clean answers and ties', () => {
  const failing = [0.9, 0.5, 0.5, 0.2].map((at) => ({ steps: [{ at, rise: 1 }], scores: [at] }))
  const window = windowOf([...failing, ...Array(6).fill({ steps: [], scores: [1] })])
  expect([0, 0.05, 0.1, 0.2, 0.3, 0.4].map((a) => thresholdAt(window, a))).toEqual([
    Infinity,
    0.9,
    0.5,
    0.5,
    0.2,
    -Infinity,
  ])
})
