import { expect, it } from 'vitest'
import { halveExamples } from '../../../src/fitting/federation/learning.ts'
import {
  createGate,
  exportSite,
  fit,
  learnFromSites,
  mergeSites,
  planFederation,
  summariseSite,
} from '../../../src/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'

/** At the sites, `good` tells true from false and `idle` does not. Where the first score was learned, it was the other way round. */
function simulate(size: number, name: string, useful = 'good') {
  const random = seededRandom(1, name)
  return Array.from({ length: size }, (_, id) => ({
    id: `${name}-${id}`,
    prompt: `Secret question ${name} ${id}`,
    claims: Array.from({ length: 4 }, (_, at) => {
      const scores = { good: random(), idle: random() }
      return {
        text: `Secret claim ${name} ${id}.${at}`,
        scores,
        label: random() > 0.6 * (1 - scores[useful]) ** 3,
      }
    }),
  }))
}

const base = await fit(simulate(200, 'elsewhere', 'idle'), { combine: 'logistic' })
const names = ['north', 'south', 'west']
const data = names.map((name) => simulate(400, name))
const sites = { north: 150, south: 150, west: 150 }
const first = planFederation({ sites, calibration: base, learn: true })

async function calibrate(plan) {
  const exports = names.map((site, at) => exportSite(data[at], { plan, site }))
  const gate = createGate({
    calibration: mergeSites(
      plan,
      (await Promise.all(exports)).map(({ summary }) => summary),
    ),
  })
  const outcomes = simulate(1000, 'test').map(async (example) => {
    const { claims, kept } = await gate.filter(example)
    return {
      covered: Number(claims.every((claim, at) => !claim.kept || example.claims[at].label)),
      kept: kept / 4,
    }
  })
  const all = await Promise.all(outcomes)
  return {
    coverage: mean(all.map(({ covered }) => covered)),
    retention: mean(all.map(({ kept }) => kept)),
  }
}

it('learns a better score from sums alone, and keeps the guarantee', async () => {
  const summaries = await Promise.all(
    names.map((site, at) => summariseSite(data[at], { plan: first, site })),
  )
  expect(JSON.stringify(summaries)).not.toContain('Secret')
  const { plan, signals } = learnFromSites(first, JSON.parse(JSON.stringify(summaries)))
  expect(signals.filter(({ matters, signal }) => matters && signal.includes('idle'))).toEqual([])
  const [learned, before] = [
    await calibrate(JSON.parse(JSON.stringify(plan))),
    await calibrate(planFederation({ sites, calibration: base })),
  ]
  expect(learned.coverage).toBeGreaterThan(0.86)
  expect(learned.retention).toBeGreaterThan(before.retention + 0.2)
  expect(() => learnFromSites(first, summaries.slice(1))).toThrow('"north"')
  expect(() => learnFromSites(plan, summaries)).toThrow('no round of learning left')
})

it('learns and calibrates on different examples, however the file grows', () => {
  const [learning] = halveExamples(data[0].slice(0, 300), 0)
  const [, calibrating] = halveExamples(data[0].toReversed(), 0)
  expect(learning.length).toBeGreaterThan(120)
  expect(calibrating.filter((example) => learning.includes(example))).toEqual([])
})

it('refuses a site whose sums could give rows away, and a threshold before the score is learned', async () => {
  await expect(summariseSite(data[0].slice(0, 60), { plan: first, site: 'north' })).rejects.toThrow(
    'give single answers away',
  )
  await expect(exportSite(data[0], { plan: first, site: 'north' })).rejects.toThrow(
    'learns its score first',
  )
})
