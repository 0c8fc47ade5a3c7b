import { expect, it } from 'vitest'
import { auditSites, mergeSites } from '../../../src/fitting/federation/merge.ts'
import { createGate, defineScorer, FingerprintError, fit } from '../../../src/index.ts'
import { exportSite, planFederation } from '../../../src/library.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { probe } from '../../support/dependent.ts'
import { simulatedExamples, trueCoverage } from '../../support/simulate.ts'
import { estimate, fitMany, shareOf } from '../../support/trials.ts'

const SITES = { north: 12, south: 30, west: 45 }
const planFor = (settings = {}) => planFederation({ sites: SITES, scorers: 'given:s', ...settings })

function exportAll(plan, seed = 0, worlds = {}) {
  const files = plan.sites.map(async ({ name, size }, at) => {
    const examples = simulatedExamples(size + (plan.audit?.size ?? 0), 10 * seed + at, worlds[name])
    return (await exportSite(examples, { plan, site: name })).summary
  })
  return Promise.all(files)
}

it.each([undefined, 0.1])('keeps the promise across unequal sites, at delta %s', async (delta) => {
  const plan = planFor({ delta })
  const coverages = []
  for (let seed = 0; seed < 50; seed++) {
    coverages.push(trueCoverage(mergeSites(plan, await exportAll(plan, seed)).rule.threshold))
  }
  const { value, margin } = estimate(coverages)
  expect(plan.coverage).toBeGreaterThanOrEqual(0.9)
  expect(Math.abs(value - plan.coverage)).toBeLessThan(margin)
  expect(shareOf(coverages, (each) => each < 0.9)).toBeLessThan(delta ? 0.2 : 0.6)
})

it('keeps it as a method of fit too', async () => {
  const draw = (seed) =>
    simulatedExamples(60, seed).map((each, at) => ({ ...each, model: `m${at % 5}` }))
  const fits = await fitMany(40, draw, { sites: 'model' })
  const { value, margin } = estimate(fits.map(({ threshold }) => trueCoverage(threshold)))
  expect(value + margin).toBeGreaterThan(0.9)
  expect(value).toBeLessThan(0.94)
  await expect(fit(draw(0), { sites: 'user' })).rejects.toThrow(/do not name one site in "user"/)
})

it('warns, as a method of fit, of a site that is unlike the others', async () => {
  const examples = [0.1, 0.1, 0.9, 0.1].flatMap((errorRate, site) =>
    simulatedExamples(80, site, { errorRate, fields: { model: `m${site}` } }),
  )
  const { notes } = await fit(examples, { sites: 'model', combine: 'mean' })
  expect(notes.join()).toMatch(/do not fail equally often \(m2\)/)
})

it('sends one score and no text, and serves a score that was learned elsewhere', async () => {
  const elsewhere = simulatedExamples(100, 99)
  const calibration = await fit(elsewhere, { combine: 'logistic' })
  const plan = planFederation({ sites: SITES, calibration })
  const files = await exportAll(plan, 0, { west: { fields: { labelledBy: 'model' } } })
  expect(JSON.stringify(files)).not.toMatch(/Claim|Question|\[.*\[/)
  const merged = mergeSites(plan, files)
  expect(merged.score).toEqual(calibration.score)
  const verdict = await createGate({ calibration: merged }).filter(probe())
  expect(files.map(({ value }) => value)).toContain(verdict.threshold)
  expect(verdict.guarantee).toMatchObject({ method: 'federated', level: 0.9, labelledBy: 'mixed' })
  await expect(exportSite(elsewhere, { plan, site: 'north' })).rejects.toThrow(
    /these very examples/,
  )
})

it.each([
  [{ scorers: 'position', splitter: 'given' }, FingerprintError],
  [{ alpha: 0.2 }, /its level is alpha 0.2 .* the plan's is alpha 0.1/],
  [{ delta: 0.1 }, /its level is .* 90% confidence/],
  [{ maxFalse: 1 }, /its level is .* maxFalse 1/],
  [{ seed: 1 }, /it is for the plan/],
  [{ sites: { ...SITES, west: 44 } }, /it is for the plan/],
])('refuses a site file made with %j', async (change, message) => {
  const [files, others] = await Promise.all([exportAll(planFor()), exportAll(planFor(change))])
  expect(() => mergeSites(planFor(), files.with(1, others[1]))).toThrow(message)
})

it('refuses a missing site, a repeated one, a changed plan and too few examples', async () => {
  const plan = planFor()
  const files = await exportAll(plan)
  expect(() => mergeSites(plan, files.slice(1))).toThrow(/no file from the site "north"/)
  expect(() => mergeSites(plan, [...files, files[0]])).toThrow(/2 files from the site "north"/)
  expect(() => mergeSites({ ...plan, serverRank: 1 }, files)).toThrow(/was changed/)
  const few = simulatedExamples(11, 1)
  await expect(exportSite(few, { plan, site: 'north' })).rejects.toThrow(/counts on 12 .* 11/)
  await expect(exportSite(few, { plan, site: 'east' })).rejects.toThrow(/no site "east"/)
  expect(() => planFor({ sites: { a: 50, b: 50 }, audit: 50 })).toThrow(/from 3 to 30 sites/)
})

it('counts an example that could not be scored as failing', async () => {
  const plan = planFor({ sites: { only: 9 } })
  const examples = simulatedExamples(9, 1).with(0, { claims: [{ text: 'No score.', label: true }] })
  const { summary, notes } = await exportSite(examples, { plan, site: 'only' })
  expect([summary.value, notes.join()]).toEqual([
    'inf',
    expect.stringMatching(/gave nothing for 1/),
  ])
})

const audited = planFor({ sites: { a: 20, b: 20, c: 20, d: 20, e: 20 }, audit: 60 })

it('finds the site that disagrees, and the rate of the others', async () => {
  const audits = []
  for (let seed = 0; seed < 10; seed++) {
    audits.push(auditSites(audited, await exportAll(audited, seed, { c: { errorRate: 0.02 } })))
  }
  const rate = 1 - trueCoverage(0)
  expect(shareOf(audits, ({ outliers }) => outliers.includes('c'))).toBe(1)
  // Each of these may go wrong one time in twenty.
  expect(shareOf(audits, ({ outliers }) => outliers.length > 1)).toBeLessThanOrEqual(0.2)
  expect(
    shareOf(audits, ({ majority: [low, high] }) => rate < low || high < rate),
  ).toBeLessThanOrEqual(0.2)
})

it('merges sites that disagree only as it is told', async () => {
  const [plan, sent] = [audited, await exportAll(audited)]
  const withFailures = (counts) => sent.map((file, at) => ({ ...file, failures: counts[at] }))
  expect(() => mergeSites(plan, withFailures([0, 12, 30, 48, 60]), { outliers: 'drop' })).toThrow(
    /no majority/,
  )
  const files = withFailures([30, 33, 2, 28, 31])
  expect(() => mergeSites(plan, files)).toThrow(/disagree with the majority: c.*`outliers: "drop"`/)
  expect(mergeSites(plan, files, { outliers: 'keep' }).guarantee.proven).toBe(false)
  const { guarantee, provenance } = mergeSites(plan, files, { outliers: 'drop' })
  expect([guarantee.proven, provenance.examples]).toEqual([true, 80])
  expect(guarantee.statement).toContain('does not cover c')
})

it('takes no comfort from answers that split into no claim', async () => {
  const written = defineScorer({
    name: 'written',
    version: 1,
    score: (claims) => claims.map(({ text }) => Number(/\d+/.exec(text)[0]) / 1e6),
  })
  const plan = planFederation({ sites: { north: 19, south: 19 }, scorers: [written] })
  const coverages = []
  for (let seed = 0; seed < 40; seed++) {
    const random = seededRandom(seed, 'code')
    const answer = (_, at) =>
      at % 2
        ? { response: `\`\`\`\nrun(${at})\n\`\`\``, errors: [] }
        : { response: `Crate ${Math.floor(1e6 * random())} is gold.`, errors: [[0, 9]] }
    const files = plan.sites.map(async ({ name: site }) => {
      const examples = Array.from({ length: 40 }, answer)
      return (await exportSite(examples, { plan, site, plugins: [written] })).summary
    })
    // Every claim is false and its score is uniform, so a threshold is its own coverage.
    coverages.push(mergeSites(plan, await Promise.all(files)).rule.threshold)
  }
  const { value, margin } = estimate(coverages)
  expect(value + margin).toBeGreaterThan(0.9)
})

it('draws only independent examples for a confidence, and passes on what was left out', async () => {
  const plan = planFor({ sites: { north: 30 }, delta: 0.1 })
  const examples = simulatedExamples(60, 1)
  const paired = (some) => some.map((each, at) => ({ ...each, context: `Page ${at >> 1}` }))
  const settings = { plan, site: 'north' }
  await expect(exportSite(paired(examples.slice(0, 40)), settings)).rejects.toThrow(
    /there are 20 that are independent/,
  )
  const { summary } = await exportSite([...paired(examples), { response: 'Unseen.' }], settings)
  expect(mergeSites(plan, [summary]).guarantee.statement).toContain('Some examples had no labels')
})
