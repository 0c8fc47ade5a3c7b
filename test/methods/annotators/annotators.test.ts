import { describe, expect, it } from 'vitest'
import { brief } from '../../../src/core/verdict.ts'
import { readAllExamples } from '../../../src/formats/examples.ts'
import { createGate, evaluate, fit, parseCalibration } from '../../../src/library.ts'
import { seededRandom } from '../../../src/stats/random.ts'
import { mean } from '../../../src/stats/summary.ts'
import { simulatedExamples } from '../../support/simulate.ts'
import { estimate, shareOf } from '../../support/trials.ts'

/** An error in a claim with a digit is mostly of the type `number`, and any other mostly of `name`. */
function typedExamples(count, seed) {
  const random = seededRandom(seed, 'types')
  return simulatedExamples(count, seed, { claims: 6, errorRate: 0.6 }).map((example) => ({
    ...example,
    claims: example.claims.map((claim) => {
      const hasDigit = random() < 0.5
      const type = hasDigit === random() < 0.96 ? 'number' : 'name'
      const errorTypes = random() < 0.15 ? [type, 'stale'] : [type]
      return {
        ...claim,
        text: hasDigit ? 'It is 7.' : 'It is X.',
        ...(!claim.label && { errorTypes }),
      }
    }),
  }))
}

async function simulate(size, options, measure) {
  const runs = []
  for (let seed = 0; seed < 30; seed++) {
    const calibration = await fit(typedExamples(size, seed), { combine: 'mean', seed, ...options })
    const gate = createGate({ calibration: JSON.parse(JSON.stringify(calibration)) })
    const tests = typedExamples(40, 1000 + seed)
    const verdicts = await Promise.all(tests.map((example) => gate.filter(example)))
    runs.push(measure(verdicts.map((verdict, at) => ({ verdict, truth: tests[at].claims }))))
  }
  return (field) => estimate(runs.map((run) => run[field]))
}

const expectLevel = ({ value, margin }) => expect(value).toBeGreaterThan(0.9 - margin)

describe('quality', () => {
  it('holds both shares at its level, in ranges that say something', async () => {
    const isIn = (claims, range = [0, 1]) => {
      const share = claims.length === 0 ? 1 : shareOf(claims, ({ label }) => label)
      return range[0] <= share && share <= range[1]
    }
    const found = await simulate(150, { quality: true }, (answers) => ({
      coverage: shareOf(
        answers,
        ({ verdict: { quality, claims }, truth }) =>
          isIn(truth, quality.trueShare) &&
          isIn(
            truth.filter((_, at) => claims[at].kept),
            quality.keptTrueShare,
          ),
      ),
      width: mean(
        answers.map(({ verdict: { quality } }) => quality.trueShare[1] - quality.trueShare[0]),
      ),
    }))
    expectLevel(found('coverage'))
    expect(found('width').value).toBeLessThan(0.7)
  })

  it('calibrates apart from the threshold, and says how many examples that takes', async () => {
    const { provenance } = await fit(typedExamples(60, 1), { quality: true })
    expect(provenance).toMatchObject({ examples: 60, calibration: 40 })
    await expect(fit(typedExamples(17, 1), { quality: true })).rejects.toThrow(/at least 18/)
    const { method } = await evaluate(typedExamples(60, 1), { quality: true, splits: 2 })
    expect(method).toBe('split')
  })
})

describe('error types', () => {
  it('covers false claims and true ones, and rules out the unlikely type', async () => {
    const found = await simulate(300, { errorTypes: true }, (answers) => {
      const claims = answers.flatMap(({ verdict, truth }) =>
        verdict.claims.map((claim, at) => ({ ...claim, types: truth[at].errorTypes ?? [] })),
      )
      expect(claims.filter((claim) => claim.kept === (claim.errorTypes !== undefined))).toEqual([])
      const removed = claims.filter(({ kept }) => !kept)
      const isRight = ({ errorTypes: { confirmed, possible }, types }) =>
        confirmed.every((type) => types.includes(type)) &&
        types.every((type) => possible.includes(type))
      const wrong = removed.filter(({ types }) => types.length > 0)
      return {
        ofFalse: shareOf(wrong, isRight),
        ofTrue: shareOf(
          removed.filter(({ types }) => types.length === 0),
          isRight,
        ),
        confirmed: shareOf(wrong, ({ errorTypes }) => errorTypes.confirmed.length > 0),
        size: mean(removed.map(({ errorTypes }) => errorTypes.possible.length)),
      }
    })
    expectLevel(found('ofFalse'))
    expectLevel(found('ofTrue'))
    expect(found('confirmed').value).toBeGreaterThan(0.1)
    expect(found('size').value).toBeLessThan(2.2)
  })

  it('refuses examples with no types, or too few', async () => {
    const options = { errorTypes: true }
    await expect(fit(simulatedExamples(60, 1), options)).rejects.toThrow(/no example has any/)
    await expect(fit(typedExamples(21, 1), options)).rejects.toThrow(/at least 9 held-out/)
  })
})

describe('an annotated calibration', async () => {
  const examples = await readAllExamples('examples/synthetic.jsonl')
  const calibration = await fit(examples, { quality: true, errorTypes: true, streaming: true })
  const { claims: _claims, ...answer } = examples.find(({ claims }) =>
    claims.some(({ label }) => !label),
  )

  it('says the same of a stream, and nothing of removed claims in brief', async () => {
    const gate = createGate({ calibration })
    const stream = gate.open(answer)
    for (const piece of answer.response.split(/(?= )/)) await stream.push(piece)
    const { verdict } = await stream.finish(answer.response)
    expect(verdict).toEqual(await gate.filter(answer))
    expect(verdict.removed).toBeGreaterThan(0)
    expect(brief(verdict).quality.level).toBe(0.9)
    expect(JSON.stringify(brief(verdict))).not.toContain('possible')
  })

  it('is silent once a policy moves the threshold', async () => {
    const gate = createGate({ calibration, steer: (decision) => ({ ...decision, threshold: 0.5 }) })
    expect(JSON.stringify(await gate.filter(answer))).not.toMatch(/quality|errorTypes/)
  })

  it('is refused if damaged, or from a later release', () => {
    const parseWith = (annotations) => () => parseCalibration({ ...calibration, annotations })
    expect(parseWith({ quality: {} })).toThrow(/calibration, quality/)
    expect(parseWith({ tone: {} })).toThrow(/"tone".*Upgrade/)
  })
})
