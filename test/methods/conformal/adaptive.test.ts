import { describe, expect, it } from 'vitest'
import { retention } from '../../../src/core/answer.ts'
import { groupBy } from '../../../src/core/clusters.ts'
import { TooFewExamplesError } from '../../../src/errors.ts'
import { createGate, evaluate, fit } from '../../../src/library.ts'
import { alphaGrid, planBins } from '../../../src/methods/conformal/learned-levels.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'
import { simulatedExamples } from '../../support/simulate.ts'
import { calibrate, drawAnswers, simulate } from './world.ts'

const gap = (results) => mean(results.map(({ coverage, level }) => coverage - level))

describe('levels learned for a retention', () => {
  const world = (random) => ({ errorRate: 0.25, best: 0.5 + 0.5 * random() })
  const reached = (results) =>
    mean(results.map(({ answer, ruling }) => Number(retention(answer, ruling.threshold) >= 0.6)))

  it('are each calibrated, and reach it where one fixed level does not', () => {
    const results = simulate(world, { retain: 0.6 }, 500, 80)
    const bins = [...groupBy(results, ({ level }) => level).values()].filter(
      ({ length }) => length > 300,
    )
    expect(bins.length).toBeGreaterThanOrEqual(4)
    for (const bin of bins) expect(Math.abs(gap(bin))).toBeLessThan(0.03)
    expect(Math.abs(gap(results))).toBeLessThan(0.01)
    expect(reached(results)).toBeGreaterThan(0.7)
    expect(reached(simulate(world, {}, 500, 5))).toBeLessThan(0.3)
  })

  it('hold with the fewest examples that are accepted', () => {
    expect(gap(simulate(world, { retain: 0.6 }, 19, 200))).toBeGreaterThan(-0.02)
  })

  it('stay between alpha and maxAlpha, and the calibration states the weakest', () => {
    const answers = drawAnswers(800, world, seededRandom(1))
    const { decide, terms } = calibrate(answers, { retain: 0.6, alpha: 0.17, maxAlpha: 0.32 })
    const levels = [...new Set(answers.map((answer) => decide(answer).terms.level))]
    expect(levels.length).toBeGreaterThan(2)
    expect([0.83, 0.8, 0.75, 0.7, 0.68]).toEqual(expect.arrayContaining(levels))
    expect(terms.level).toBe(Math.min(...levels))
    expect(terms.statement).toContain('Keeping 60% of the claims is an aim, and is not guaranteed.')
  })

  it('are learned from answers that do not calibrate', () => {
    const answers = drawAnswers(200, world, seededRandom(2))
    const training = drawAnswers(200, world, seededRandom(3))
    expect(calibrate(answers, { retain: 0.6 }).rule.program.scores).toHaveLength(130)
    expect(calibrate(answers, { retain: 0.6 }, training).rule.program.scores).toHaveLength(200)
  })

  it('depend on the first claim alone when streaming', () => {
    const answers = drawAnswers(600, world, seededRandom(4))
    const { decide } = calibrate(answers, { retain: 0.6, streaming: true })
    for (const answer of answers.slice(0, 50)) {
      const opening = {
        ...answer,
        claims: answer.claims.slice(0, 1),
        scores: answer.scores.slice(0, 1),
      }
      expect(decide(opening)).toEqual(decide(answer))
    }
  })

  it('are stated in each verdict, and the evaluation reports who reached the aim', async () => {
    const examples = simulatedExamples(600, 1)
    const settings = { retain: 0.7, combine: 'mean' }
    const gate = createGate({ calibration: await fit(examples, settings) })
    const verdicts = await Promise.all(examples.slice(0, 100).map((each) => gate.filter(each)))
    expect(new Set(verdicts.map(({ guarantee }) => guarantee.level)).size).toBeGreaterThan(2)
    for (const { guarantee } of verdicts) {
      expect(guarantee.statement).toContain(
        `With probability ${Math.round(100 * guarantee.level)}%`,
      )
    }
    expect(await gate.filter({ claims: [] })).toMatchObject({ status: 'checked' })
    const share = mean(verdicts.map(({ kept }) => Number(kept >= 3)))
    const { measures } = await evaluate(examples, { ...settings, splits: 5 })
    expect(Math.abs(measures.reachedRetention - share)).toBeLessThan(0.15)
  })
})

describe('bins', () => {
  const grid = alphaGrid(0.1, 0.3)
  const issued = (predictions, failures, weight) =>
    planBins(grid, predictions, failures, weight).bins.map(({ alpha }) => alpha)
  const predictions = [...Array(40).fill(0.1), ...Array(5).fill(0.15), ...Array(40).fill(0.3)]

  it('merge a thin one into the next weaker', () => {
    expect(
      issued(
        predictions,
        predictions.map(() => 1),
        1,
      ),
    ).toEqual([0.1, 0.3, 0.3, 0.3, 0.3])
  })

  it('promise no less than their answers achieve with no filter', () => {
    const failures = predictions.map((_, at) => Number(at % 4 === 0))
    expect(issued(predictions, failures, 10).at(-1)).toBe(0.2)
  })
})

describe('levels fixed for each group', () => {
  const names = ['medical', 'chat', 'other']
  const world = (random) => ({ group: names[Math.floor(3 * random())], errorRate: 0.7 })
  const levels = { medical: 0.97, chat: 0.7 }

  it('cover each group at its own, and the rest at 1 - alpha', () => {
    const results = groupBy(simulate(world, { levels }, 200, 120), ({ answer }) => answer.group)
    expect(names.map((name) => results.get(name)[0].level)).toEqual([0.97, 0.7, 0.9])
    for (const name of names) expect(Math.abs(gap(results.get(name)))).toBeLessThan(0.015)
  })

  it('give an answer in two groups the stricter, and may name their field', () => {
    const both = (random) => ({ ...world(random), model: random() < 0.5 ? 'old' : 'new' })
    const answers = drawAnswers(300, both, seededRandom(5))
    const { decide } = calibrate(answers, {
      groups: 'group,model',
      levels: { ...levels, 'model=old': 0.95 },
    })
    const levelOf = (group) => decide({ ...answers[0], group, model: 'old' }).terms.level
    expect(names.map(levelOf)).toEqual([0.97, 0.95, 0.95])
    expect(decide({ ...answers[0], group: 'new' }).threshold).toBe(Infinity)
  })

  it.each([
    [{ levels: { medical: 0.99 } }, TooFewExamplesError],
    [{ levels: { medical: 0.99 } }, /"medical" needs at least 99 /],
    [{ levels: { medicl: 0.95 } }, /names "medicl".*Choose from "chat", "medical" and "other"/],
    [{ levels: { medical: 0.01 } }, /expected a chance of success/],
    [{ levels, retain: 0.7 }, /Choose one or the other/],
    [{ retain: 70 }, /expected a share/],
    [{ retain: 0.7, maxAlpha: 0.05 }, /is under `alpha: 0.1`/],
  ])('%j is refused', (settings, error) => {
    expect(() => calibrate(drawAnswers(200, world, seededRandom(6)), settings)).toThrow(error)
  })
})
