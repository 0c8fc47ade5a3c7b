import { describe, expect, it } from 'vitest'
import { fit, replay } from '../../src/library.ts'
import { marginOf } from '../../src/monitoring/watch.ts'
import { seededRandom, shuffled } from '../../src/stats/random.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'
import { drifting, fitDrifting } from '../support/drifting.ts'

const calibration = await fitDrifting()
const changed = drifting(600, seededRandom(1), 0.3)

it('shows the fixed threshold failing, the alarm, and adapting holding the level', async () => {
  const [fixed, ...adaptive] = (await replay(calibration, changed, { window: 60 })).tracks
  expect(fixed.failureRate).toBeGreaterThan(0.25)
  expect(fixed.alarms.map(({ kind }) => kind)).toContain('failures')
  expect(adaptive.map(({ method }) => method)).toEqual(['aci', 'agaci', 'bellman'])
  for (const { failureRate, retention } of adaptive) {
    expect(Math.abs(failureRate - 0.1)).toBeLessThan(0.03)
    expect(retention).toBeGreaterThan(0.2)
  }
})

it('states a long-run promise in place of the calibration’s, and no theorem for AgACI', async () => {
  const sure = await fitDrifting(0, { delta: 0.05, maxFalse: 1 })
  const [, aci, agaci] = (await replay(sure, changed.slice(0, 5))).tracks
  expect(aci.guarantee).toEqual({
    ...{
      method: 'aci',
      level: 0.9,
      maxFalse: 1,
      scope: 'long-run',
      proven: true,
      labelledBy: 'people',
    },
    statement: expect.stringMatching(
      /^In the long run, at most 1 false claim remains in at least 90% of randomly audited/,
    ),
  })
  expect(aci.guarantee.statement).not.toMatch(/probability|confidence/)
  expect(agaci.guarantee).toMatchObject({
    proven: false,
    statement: expect.stringContaining('No theorem'),
  })
})

it('steers a graded loss to its bound', async () => {
  const graded = await fitDrifting(0, { method: 'crc', loss: 'false-share', alpha: 0.05 })
  const [fixed, aci] = (await replay(graded, changed, { adapt: ['aci'] })).tracks
  expect(fixed.failureRate).toBeGreaterThan(0.1)
  expect(Math.abs(aci.failureRate - 0.05)).toBeLessThan(0.015)
  expect(aci.guarantee.statement).toContain("at most 5% of an answer's original claims")
})

it('learns nothing from a label before it arrives', async () => {
  const settings = { adapt: ['aci' as const], delay: 100 }
  const [fixed, aci] = (await replay(calibration, changed.slice(0, 200), settings)).tracks
  expect(aci.steps.slice(0, 100)).toEqual(fixed.steps.slice(0, 100))
  expect(aci.steps).not.toEqual(fixed.steps)
  expect(aci.audits).toBe(100)
})

it('raises an alarm in at most 5% of runs with no drift, unlucky calibrations included', async () => {
  let alarmed = 0
  for (let seed = 0; seed < 60; seed++) {
    const history = drifting(300, seededRandom(seed, 'calm'))
    const { tracks } = await replay(await fitDrifting(seed, {}, 40), history, { adapt: [], seed })
    alarmed += Number(tracks[0].alarms.length > 0)
  }
  expect(alarmed).toBeLessThanOrEqual(3)
})

it('takes no burst of failures under late labels for drift', async () => {
  const history = drifting(500, seededRandom(3, 'calm'))
  const { tracks } = await replay(calibration, history, { delay: 50, window: 60 })
  expect(tracks.flatMap(({ alarms }) => alarms)).toEqual([])
})

it('allows for the luck of clusters, and not of their many answers', async () => {
  const answers = drifting(450, seededRandom(4)).map((each, at) => ({
    ...each,
    user: `${at % 30}`,
  }))
  const clustered = await fit(answers, { method: 'clustered', clusters: 'user', combine: 'mean' })
  expect(marginOf(clustered)).toBeCloseTo(marginOf(await fitDrifting(0, {}, 30)), 2)
})

it('refuses a promise about a loss that audits cannot compute', async () => {
  const customLoss = {
    name: 'the harm',
    tolerance: 1,
    of: (kept) => kept.filter(({ label }) => !label).length,
  }
  const own = await fitDrifting(0, { customLoss })
  await expect(replay(own, changed)).rejects.toThrow('a loss of your own')
  expect(marginOf(own)).toBe(1)
})

it('says when there is nothing to replay, or the history is the calibration’s own', async () => {
  await expect(replay(calibration, [{ response: 'Hello.' }])).rejects.toThrow('nothing to replay')
  const own = await replay(calibration, drifting(100, seededRandom(0, 'fit')), { adapt: [] })
  expect(own.notes.join()).toContain('flatter')
})

describe.skipIf(!hasPublicSets)('on RAGTruth', () => {
  it('finds the change from GPT to Llama and Mistral, and ACI makes up for it', async () => {
    const examples = shuffled(publicSet('ragtruth'), seededRandom(0))
    const from = (isGpt: boolean) =>
      examples.filter(({ model }) => model.startsWith('gpt') === isGpt)
    const fitted = await fit(from(true), { scorers: 'grounding', combine: 'logistic' })
    const [fixed, aci] = (await replay(fitted, from(false), { adapt: ['aci'] })).tracks
    expect(fixed.failureRate).toBeGreaterThan(0.3)
    expect(fixed.alarms.find(({ kind }) => kind === 'failures').audits).toBeLessThanOrEqual(100)
    expect(Math.abs(aci.failureRate - 0.1)).toBeLessThanOrEqual(0.02)
  })
})
