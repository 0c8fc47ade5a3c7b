import { expect, it } from 'vitest'
import { checkReport } from '../../src/batch/report.ts'
import { guaranteeForWhole } from '../../src/core/whole-report.ts'
import { createGate, fit } from '../../src/library.ts'
import { seededRandom } from '../../src/stats/random.ts'

const base = { method: 'split', level: 0.9, maxFalse: 0, scope: 'marginal', proven: true }

function whole(sections: number, terms = {}) {
  const guarantee = { ...base, statement: 'Its own words.', labelledBy: 'people', ...terms }
  return guaranteeForWhole(Array(sections).fill({ status: 'checked', guarantee }), guarantee)
}

it('adds the chances of failing, and the false claims allowed', () => {
  const statement = 'With probability 90%, at most 1 false claim remains.'
  expect(whole(3, { maxFalse: 1, confidence: 0.95, statement })).toEqual({
    level: 0.7,
    statement: expect.stringMatching(/^With probability 70%, at most 3 false .* 95% confidence/),
  })
})

it('promises no probability once they add up to one, and recommends a bound on the share', () => {
  expect(whole(10).level).toBeUndefined()
  expect(whole(20).statement).toMatch(/at most 2 of its 20 sections .* `loss: "false-share"`/)
  expect(whole(4).statement).not.toContain('false-share')
})

it('states one guarantee when the calibration covers a conversation', () => {
  expect(whole(20, { scope: 'conversation' })).toEqual({
    level: 0.9,
    statement: 'Its 20 sections are the turns of one conversation. Its own words.',
  })
})

it('averages a bound on a mean loss', () => {
  expect(whole(20, { loss: 'share' }).statement).toContain('loss "share" is at most 0.1.')
})

it('promises nothing from a long-run rate, or past an unchecked section', () => {
  expect(whole(2, { scope: 'long-run' }).level).toBeUndefined()
  const sections = [{ status: 'checked', guarantee: base }, { status: 'unchecked' }]
  expect(guaranteeForWhole(sections, base)).toEqual({
    statement: 'Nothing is guaranteed: 1 section went unchecked.',
  })
})

it("holds on simulated reports, where a section's level alone does not", async () => {
  const random = seededRandom(1)
  const word = () => Array.from({ length: 7 }, () => 'bdfgkmnprtvz'[~~(random() * 12)]).join('')
  const known = Array.from({ length: 40 }, word)
  const context = `${known.join(' ')}.`
  const sentence = (support: number) => {
    const words = known
      .slice(0, 8)
      .map(() => (random() < support ? known[~~(random() * 40)] : word()))
    return `The ${words.join(' ')}.`
  }
  const section = () => {
    const untrue = sentence(0.5)
    const response = `## ${known[0]}\n${sentence(0.9)} ${untrue}\n`
    const start = response.indexOf(untrue)
    return { response, untrue, errors: [[start, start + untrue.length]] }
  }
  const [fits, reportsEach] = [20, 20]
  let [cleanSections, cleanReports] = [0, 0]
  for (let seed = 0; seed < fits; seed++) {
    const examples = Array.from({ length: 99 }, (_, index) => ({
      ...section(),
      context: `${context} Page ${index}.`,
    }))
    const gate = createGate({ calibration: await fit(examples, { combine: 'mean', seed }) })
    for (let index = 0; index < reportsEach; index++) {
      const parts = [section(), section(), section()]
      const text = parts.map(({ response }) => response).join('')
      const report = await checkReport(text, { id: 'r', context: `${context} Page 1.` }, gate)
      expect(report.whole.level).toBe(0.7)
      const clean = parts.filter(({ untrue }) => !report.text.includes(untrue)).length
      cleanSections += clean
      cleanReports += Number(clean === 3)
    }
  }
  // Three standard errors, of the test draws and the calibrations together.
  expect(Math.abs(cleanSections / (3 * fits * reportsEach) - 0.9)).toBeLessThan(0.033)
  expect(cleanReports / (fits * reportsEach)).toBeGreaterThan(0.7 - 0.05)
  expect(cleanReports / (fits * reportsEach)).toBeLessThan(0.85)
})
