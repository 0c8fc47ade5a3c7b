import { expect, it } from 'vitest'
import { evaluate, fit, plan } from '../../../src/index.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { simulatedExamples, trueCoverage } from '../../support/simulate.ts'
import { estimate, fitMany } from '../../support/trials.ts'

/** Half of the users ask often and get good answers. The others ask once, and get poor ones. */
function users(count: number, seed: number) {
  const random = seededRandom(seed, 'users')
  return Array.from({ length: count }, (_, user) => {
    const [size, errorRate] = random() < 0.5 ? [8, 0.05] : [1, 0.9]
    return simulatedExamples(size, seed * 1000 + user, { errorRate, fields: { user: `u${user}` } })
  }).flat()
}

const forNewUser = ({ threshold }) =>
  (trueCoverage(threshold, { errorRate: 0.05 }) + trueCoverage(threshold, { errorRate: 0.9 })) / 2

const coverageOf = async (options) =>
  estimate((await fitMany(40, (seed) => users(29, seed), options)).map(forNewUser))

it("breaks a new user's promise with a plain fit, which names the flag", async () => {
  const { value, margin } = await coverageOf({})
  expect(value + margin).toBeLessThan(0.85)
  expect((await fit(users(29, 1))).notes.join()).toMatch(/share a user.*--clusters user/)
  const shared = simulatedExamples(40, 1).map((each, at) => ({
    ...each,
    context: `Page ${at >> 2}`,
  }))
  expect((await fit(shared)).notes.join()).toMatch(/share a prompt.*--clusters auto/)
  expect((await fit(shared, { clusters: 'auto' })).notes.join()).not.toMatch(/independent/)
})

it.each([
  ['clustered', 0.9],
  ['subsample', 0.9],
  ['repeated-subsample', 0.8],
  ['pooled-cdf', 0.87],
])('%s states the level %s, and keeps it', async (method, level) => {
  const options = { method, clusters: 'user', combine: 'mean' } as const
  const { guarantee } = await fit(users(29, 1), options)
  expect(guarantee).toMatchObject({ method, scope: 'cluster', proven: true })
  expect(guarantee.level).toBeCloseTo(level, 12)
  expect(guarantee.statement).toContain(`With probability ${Math.round(100 * level)}%`)
  const { value, margin } = await coverageOf(options)
  expect(value + margin).toBeGreaterThan(level)
  expect(value).toBeLessThan(0.95)
})

it('covers more than it must by double conformal, given large clusters', async () => {
  const examples = simulatedExamples(200, 1).map((each, at) => ({ ...each, user: `u${at % 20}` }))
  const options = { method: 'double-conformal', clusters: 'user', combine: 'mean' } as const
  const { rule, guarantee } = await fit(examples, { ...options, alpha: 0.2 })
  expect(guarantee.level).toBe(0.8)
  expect(trueCoverage(rule.threshold)).toBeGreaterThan(0.9)
  await expect(fit(examples, options)).rejects.toThrow(/needs 19 examples in nearly every cluster/)
})

it('learns no score when that would leave too few clusters', async () => {
  const examples = simulatedExamples(200, 1).map((each, at) => ({ ...each, user: `u${at % 10}` }))
  expect((await fit(examples, { clusters: 'user' })).provenance.training).toBe(0)
})

it('is evaluated with each cluster counting once', async () => {
  const settings = {
    method: 'clustered,split',
    clusters: 'user',
    combine: 'mean',
    splits: 30,
  } as const
  const [clustered, split] = (await evaluate(users(80, 1), settings)).methods
  expect(clustered.unfiltered).toBeLessThan(split.unfiltered - 0.15)
  expect(Math.abs(clustered.coverage - 0.9)).toBeLessThan(0.05)
})

it('is planned for only when asked', async () => {
  const namesFor = async (options) => (await plan(undefined, options)).methods.map((m) => m.method)
  expect(await namesFor({})).not.toContain('clustered')
  expect(await namesFor({ clusters: 'user' })).toContain('subsample')
  expect((await plan(undefined, { clusters: 'user' })).unit).toMatch(/^clusters/)
})

it.each([
  [{ clusters: 'user' }, /at least 9 clusters .* there are 8/],
  [{ clusters: 'team' }, /No example has the field "team"/],
  [{ clusters: 'user', method: 'split' }, /does not use `clusters`/],
  [{ method: 'repeated-subsample', alpha: 0.5 }, /guarantees nothing/],
])('refuses %j', async (options, message) => {
  await expect(fit(users(8, 1), options)).rejects.toThrow(message)
})
