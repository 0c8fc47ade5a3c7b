import { describe, expect, it } from 'vitest'
import type { Observed } from '../../../src/core/answer.ts'
import { loadScore, scoreModelSchema } from '../../../src/core/score/model.ts'
import { learnScore, notesOnScore } from '../../../src/fitting/learning/learn.ts'
import { mean } from '../../../src/stats/summary.ts'
import { taskOf, worldAnswers } from './world.ts'

const LEARNERS = ['logistic', 'boosted', 'bounded'] as const
const training = worldAnswers(200, 1)
const traffic = worldAnswers(30, 2)

function upTo(answer: Observed, count: number): Observed {
  const signals = Object.entries(answer.signals).map(([name, rows]) => [name, rows.slice(0, count)])
  return { ...answer, claims: answer.claims.slice(0, count), signals: Object.fromEntries(signals) }
}

function joined(answers: Observed[]): Observed {
  const signals = Object.keys(answers[0].signals).map((name) => [
    name,
    answers.flatMap((each) => each.signals[name]),
  ])
  return {
    ...answers[0],
    claims: answers.flatMap(({ claims }) => claims),
    signals: Object.fromEntries(signals),
  }
}

const relabelled = (label: boolean) =>
  training.map((answer) => ({
    ...answer,
    claims: answer.claims.map((claim) => ({ ...claim, label })),
  }))

describe.each(LEARNERS)('combine %s', (combine) => {
  it('is stored as JSON with no example text, and reads no label', () => {
    const model = learnScore(taskOf(training, { combine }))
    const json = JSON.stringify(model)
    const restored = loadScore(scoreModelSchema.parse(JSON.parse(json)))
    expect(model.kind).toBe(combine)
    expect(json).not.toMatch(/Quokka|Riddle/)
    for (const answer of traffic) {
      const unlabelled = { ...answer, claims: answer.claims.map(({ text }) => ({ text })) }
      expect(restored(unlabelled)).toEqual(loadScore(model)(answer))
    }
  })

  it('scores a stream claim by claim exactly as it scores the whole answer', () => {
    const score = loadScore(learnScore(taskOf(training, { combine, streaming: true })))
    const long = joined(traffic.slice(0, 6))
    expect(long.claims.flatMap((_, index) => score(upTo(long, index + 1), index))).toEqual(
      score(long),
    )
  })

  it.each([
    ['no false claim', relabelled(true)],
    ['no true claim', relabelled(false)],
    ['one example', training.slice(0, 1)],
    ['answers with no claims', training.map((answer, index) => upTo(answer, index % 2))],
    ['only answers with no claims', training.map((answer) => upTo(answer, 0))],
  ])('gives finite scores after learning from %s', (_, examples) => {
    const stored = JSON.parse(JSON.stringify(learnScore(taskOf(examples, { combine }))))
    const score = loadScore(scoreModelSchema.parse(stored))
    const wild = upTo(traffic[0], 1)
    wild.signals['given:good'] = [[-1e308]]
    expect([wild, ...traffic].flatMap((answer) => score(answer)).every(Number.isFinite)).toBe(true)
    expect(score(upTo(wild, 0))).toEqual([])
  })

  it('never scores an answer higher for leaving out its group', () => {
    const model = learnScore(taskOf(worldAnswers(300, 3, 3), { combine }))
    const score = loadScore(model)
    expect(notesOnScore(model)).toEqual([expect.stringContaining('send it with every answer')])
    const all = (group?: string) => traffic.flatMap((answer) => score({ ...answer, group }))
    const [easy, hard] = [all('easy'), all('hard')]
    expect(mean(easy)).toBeGreaterThan(mean(hard))
    expect(all()).toEqual(easy.map((each, index) => Math.min(each, hard[index])))
    expect(all('unheard of')).toEqual(all())
  })
})

describe('combine auto', () => {
  it('leaves out a group that says nothing', () => {
    const model = learnScore(taskOf(training))
    expect(model).toMatchObject({ kind: 'logistic', linear: { groups: [] } })
    expect(notesOnScore(model)).toEqual([])
  })

  it('learns nothing from labels with no false claim', () => {
    expect(learnScore(taskOf(relabelled(true))).kind).toBe('mean')
  })

  it('keeps the plain mean when that already parts true from false', () => {
    // The two scores are large and opposite, and only their small sum carries the label.
    const exact = training.map((answer) => {
      const noise = answer.signals['given:noise']
      const good = noise.map(([value], index) => [Number(answer.claims[index].label) / 100 - value])
      return { ...answer, signals: { 'given:noise': noise, 'given:good': good } }
    })
    expect(learnScore(taskOf(exact, {}, ['good', 'noise'])).kind).toBe('mean')
  })
})

describe('combine bounded', () => {
  it('reorders claims, and moves no score by more than the bound', () => {
    const frozen = loadScore(learnScore(taskOf([], { combine: 'mean' })))
    const corrected = loadScore(
      learnScore(taskOf(training, { combine: 'bounded', maxCorrection: 0.25 })),
    )
    const [before, after] = [frozen, corrected].map((score) =>
      traffic.flatMap((answer) => score(answer)),
    )
    const moves = after.map((score, index) => Math.abs(score - before[index]))
    expect(Math.max(...moves)).toBeLessThanOrEqual(0.25 + 1e-12)
    expect(Math.max(...moves)).toBeGreaterThan(0.2)
    expect(before.some((a, i) => before.some((b, j) => a > b && after[i] < after[j]))).toBe(true)
  })
})

describe('refusals', () => {
  it.each([
    [{ rule: 'product', streaming: true }, /cannot be streamed/],
    [{ maxCorrection: 0.1 }, /is for `combine: "bounded"`/],
  ] as const)('refuses %o', (options, message) => {
    expect(() => learnScore(taskOf(training, options))).toThrow(message)
  })

  it('refuses stored weights that do not match their features', () => {
    const stored = JSON.parse(JSON.stringify(learnScore(taskOf(training))))
    stored.linear.weights.pop()
    expect(() => scoreModelSchema.parse(stored)).toThrow(/damaged/)
  })
})
