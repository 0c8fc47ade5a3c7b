import { expect, it } from 'vitest'
import { evaluate } from '../../../src/library.ts'
import { seededRandom } from '../../../src/stats/random.ts'

/** Errors grow with `age` alone, and an old answer's claims score lower. */
function simulate(
  size: number,
  seed: number,
  ageOf = (random: () => number) => random(),
  noise = 3,
) {
  const random = seededRandom(seed, 'drivers')
  return Array.from({ length: size }, (_, id) => {
    const age = ageOf(random)
    const features = {
      age,
      ...Object.fromEntries(Array.from({ length: noise }, (_, k) => [`noise${k}`, random()])),
    }
    const claims = Array.from({ length: 4 }, (_, at) => {
      const score = 1 - 0.7 * age * random() - 0.05 * random()
      return { text: `Claim ${id}.${at}`, label: random() < score, scores: { own: score } }
    })
    return { id: `${seed}-${id}`, prompt: `Question ${seed} ${id}?`, features, claims }
  })
}

it.each([3, 60])(
  'names the one feature that goes with errors, among %i that do not',
  async (noise) => {
    const { drivers } = await evaluate(simulate(500, 1, undefined, noise), {
      splits: 1,
      drivers: true,
      combine: 'mean',
    })
    expect(drivers.features).toEqual(['age'])
    const { interval } = drivers.effects.find(
      ({ feature, measure }) => feature === 'age' && measure === 'falseShare',
    )
    // 0.35 for a unit of age, whose standard deviation is √(1/12).
    expect(interval[0]).toBeLessThan(0.101)
    expect(interval[1]).toBeGreaterThan(0.101)
  },
)

it('estimates the failures of unlabelled traffic whose mix has changed', async () => {
  const options = { splits: 1, combine: 'mean', alpha: 0.3 } as const
  const unlabelled = (examples) =>
    examples.map((each) => ({
      ...each,
      claims: each.claims.map(({ label: _, ...claim }) => claim),
    }))
  const estimate = async (ageOf) =>
    (await evaluate(simulate(600, 2), { ...options, traffic: unlabelled(simulate(300, 3, ageOf)) }))
      .traffic
  const [same, young] = [await estimate(undefined), await estimate((random) => 0.4 * random())]
  expect(Math.abs(same.failureRate - 0.3)).toBeLessThan(0.04)
  expect(young.failureRate).toBeLessThan(same.failureRate)
  expect(young.effectiveSize).toBeLessThan(same.effectiveSize)
})

it('declines to estimate for a model that wrote none of the examples', async () => {
  const by = (model: string, seed: number) =>
    simulate(100, seed).map((each) => ({ ...each, model }))
  const { traffic } = await evaluate(by('old', 4), {
    splits: 1,
    combine: 'mean',
    traffic: by('new', 5),
  })
  expect(traffic.failureRate).toBeNull()
})
