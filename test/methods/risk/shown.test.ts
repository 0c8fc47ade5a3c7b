import { describe, expect, it } from 'vitest'
import { findWithholding } from '../../../src/core/showing.ts'
import { readThreshold } from '../../../src/core/threshold.ts'
import { createGate, defineScorer, evaluate, fit, InputError, plan } from '../../../src/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../../support/data.ts'
import { simulatedExamples, trueCoverage } from '../../support/simulate.ts'
import { fitMany, shareOf } from '../../support/trials.ts'

const SHOWN = { among: 'shown', combine: 'mean' } as const
/** Delta, and two and a half standard errors. */
const mostUnlucky = (fits) => 0.1 + 2.5 * Math.sqrt(0.09 / fits)

/** The threshold of a fit, or +∞ if it is refused as out of reach. */
const thresholdOf = (examples, options) =>
  fit(examples, { ...SHOWN, ...options }).then(
    ({ rule }) => readThreshold(rule.threshold),
    (error) => {
      expect(error.message).toContain('no threshold can guarantee')
      return Infinity
    },
  )

describe('where most answers must be withheld', () => {
  const world = { claims: 2, errorRate: 1 }
  const draw = (seed) => simulatedExamples(500, seed, world)
  const riskAmongShown = (threshold) =>
    (1 - trueCoverage(threshold, world)) / (1 - threshold ** world.claims)

  it('the default guarantee lets those shown fail more often, and says so', async () => {
    const fits = await fitMany(10, draw, { alpha: 0.2 })
    expect(mean(fits.map(({ threshold }) => riskAmongShown(threshold)))).toBeGreaterThan(0.26)
    expect(fits[0].guarantee.statement).toContain('Withheld answers count as successes')
  })

  it('this one holds of those shown, with its confidence', async () => {
    const thresholds = []
    for (let seed = 0; seed < 100; seed++)
      thresholds.push(await thresholdOf(draw(seed), { seed, alpha: 0.2 }))
    const found = thresholds.filter((threshold) => threshold < Infinity)
    const broken = found.filter((threshold) => riskAmongShown(threshold) > 0.2)
    expect(broken.length / 100).toBeLessThan(mostUnlucky(100))
    expect(found.length).toBeGreaterThan(90)
    expect(mean(found.map(riskAmongShown))).toBeGreaterThan(0.15)
  })

  it('evaluate gives the rate among those shown, under either', async () => {
    const examples = simulatedExamples(2000, 1, world)
    const all = await evaluate(examples, { combine: 'mean', splits: 5 })
    expect(all.coverage).toBeGreaterThan(0.88)
    expect(all.shownCoverage).toBeCloseTo(1 - all.risk / (1 - all.emptyRate), 9)
    const shown = await evaluate(examples, { ...SHOWN, splits: 5 })
    expect(shown.coverage).toBe(shown.shownCoverage)
    expect(shown.coverage).toBeGreaterThan(0.89)
    expect(shown.emptyRate).toBeGreaterThan(all.emptyRate)
  })
})

describe('where a fifth of the answers fail whatever their score', () => {
  const draw = (seed) => {
    const random = seededRandom(seed, 'floor')
    return Array.from({ length: 300 }, (_, at) => ({
      prompt: `Question ${at}`,
      claims: [{ text: 'A claim.', label: random() > 0.201, scores: { s: random() } }],
    }))
  }

  it('the fit is refused, and names a level that can be had and that holds', async () => {
    const named = []
    for (let seed = 0; seed < 60; seed++) {
      const error = await fit(draw(seed), { ...SHOWN, seed }).catch((thrown) => thrown)
      if (!(error instanceof InputError)) continue
      const alpha = Number(/can be had, with `alpha: ([\d.]+)`/.exec(error.message)[1])
      named.push(alpha)
      if (seed < 5) expect(await thresholdOf(draw(seed), { seed, alpha })).toBeLessThan(Infinity)
    }
    expect(named.length).toBeGreaterThan(55)
    expect(shareOf(named, (alpha) => alpha < 0.201)).toBeLessThan(mostUnlucky(60))
    expect(mean(named)).toBeLessThan(0.33)
  })

  it('evaluate and plan say so too', async () => {
    const { notes, emptyRate } = await evaluate(draw(1), { ...SHOWN, splits: 3 })
    expect([emptyRate, notes.join(' ')]).toEqual([1, expect.stringMatching(/100% .* can be had/)])
    const { promise, methods } = await plan(draw(1), { ...SHOWN, splits: 3 })
    expect(promise).toBe('In at least 90% of the answers that are shown, no false claim remains.')
    expect(methods.find(({ method }) => method === 'rcps').obstacle).toContain('can be had')
  })
})

describe('through the gate', () => {
  const written = defineScorer({
    name: 'written',
    version: 1,
    score: (claims) => claims.map(({ text }) => Number(/\d+/.exec(text)?.[0] ?? 0) / 1e6),
  })

  /** A greeting, a heading and an introduction may pass, and none is shown alone. */
  function draw(length, seed) {
    const random = seededRandom(seed, 'gate')
    return Array.from({ length }, (_, at) => {
      const number = () => Math.floor(1e6 * random())
      const facts = [0, 1].map(() => {
        const score = number()
        return `Crate ${score} holds ${random() < 1 - score / 5e5 ? 'lead' : 'figs'}.`
      })
      const response = `Hello!\n\n## Dock ${number()} is open\n\n- ${facts.join('\n- ')}\n\nI hope this helps!`
      const errors = [...response.matchAll(/lead/g)].map(({ index }) => [index, index + 4])
      return { prompt: `Question ${seed} ${at}`, response, errors }
    })
  }
  const settings = { ...SHOWN, scorers: [written] }
  const open = (calibration, more) => createGate({ calibration, plugins: [written], ...more })
  const filterAll = (gate, answers) => Promise.all(answers.map((each) => gate.filter(each)))

  it.each([undefined, 0.9])('counts as shown what it shows, at minKept %s', async (minKept) => {
    const examples = draw(600, 1)
    const calibration = await fit(examples, { ...settings, minKept })
    const verdicts = await filterAll(open(calibration), draw(600, 2))
    const shown = verdicts.filter(({ status }) => status === 'checked')
    expect(shown.length).toBeGreaterThan(60)
    expect(shown.length).toBeLessThan(560)
    expect(shareOf(shown, ({ text }) => text.includes('lead'))).toBeLessThan(0.13)
    expect(shown[0].guarantee).toMatchObject({
      among: 'shown',
      statement: expect.stringMatching(/^In at least 90% of the answers that are shown.*90% conf/),
    })

    const steer = (decision) => {
      const withholding = findWithholding(decision.answer, { minKept })
      expected.push(decision.threshold < withholding ? 'checked' : 'withheld')
      return decision
    }
    const expected = []
    const gate = open(calibration, { steer })
    for (const [at, answer] of examples.slice(0, 200).entries()) {
      expect((await gate.filter(answer)).status).toBe(expected[at])
    }
  })

  it('claims less under a policy that shows other answers', async () => {
    const calibration = await fit(draw(600, 1), { ...settings, minKept: 0.5 })
    const answers = draw(40, 2)
    const run = (policy) => filterAll(open(calibration, policy), answers)
    const withheld = (verdicts) => verdicts.map(({ status }) => status === 'withheld')
    const own = await run({})
    expect((await run({ minKept: 0.3 }))[0].guarantee.among).toBe('shown')
    expect((await run({ onFailure: 'pass' }))[0].guarantee.statement).toContain(
      'could not be checked',
    )
    for (const policy of [{ minKept: 0.9 }, { mode: 'flag' }]) {
      const [{ guarantee }] = await run(policy)
      expect(guarantee.among).toBeUndefined()
      expect(guarantee.statement).toMatch(/90% of all answers.*Withheld answers count as successes/)
    }
    // Nothing was certified of the answers that keep too little, so flag mode withholds them too.
    expect(withheld(own)).toContain(true)
    expect(withheld(await run({ mode: 'flag' }))).toEqual(withheld(own))
  })
})

it.each([
  [{ among: 'shown', method: 'split' }, /does not use `among`.*rcps/],
  [{ among: 'shown', loss: 'false-share' }, /Leave out `loss`/],
  [{ minKept: 0.5 }, /only with `among: "shown"`/],
  [{ among: 'shown', alpha: 0.01 }, /at least 271/],
])('refuses %j', async (options, message) => {
  await expect(fit(simulatedExamples(60, 1), options)).rejects.toThrow(message)
})

it('takes `all` for the default', async () => {
  expect((await fit(simulatedExamples(60, 1), { among: 'all' })).method).toBe('split')
})

describe.skipIf(!hasPublicSets)('on real sets', () => {
  it.each([
    ['ragtruth', 0.1],
    ['crag_selfscore', 0.3],
    ['lfqa', 0.3],
  ])('holds on %s at alpha %s', async (name, alpha) => {
    const result = await evaluate(publicSet(name), { among: 'shown', alpha, splits: 6 })
    expect(result.shownCoverage).toBeGreaterThan(1 - alpha)
    expect(result.retention).toBeGreaterThan(0.1)
  })
})
