import { expect, it } from 'vitest'
import { readAllExamples } from '../../src/formats/examples.ts'
import { createGate, evaluate, fit, parseCalibration } from '../../src/library.ts'
import {
  findClassTarget,
  findCovariances,
  findDistances,
  findVariances,
  fitPosterior,
} from '../../src/stats/learning/gaussian-process.ts'
import { dot, matrixOf, multiply, solvePositive } from '../../src/stats/learning/matrix.ts'
import { seededRandom } from '../../src/stats/random.ts'
import { simulatedExamples } from '../support/simulate.ts'

it("has the paper's class targets", () => {
  expect([true, false].map((isOwn) => findClassTarget(isOwn).target.toFixed(3))).toEqual([
    '0.490',
    '-0.347',
  ])
})

it.each(['rbf', 'matern'] as const)('is the exact %s posterior when every row induces', (shape) => {
  const kernel = { shape, length: 1, variance: 2 }
  const rows = matrixOf([
    [0, 0],
    [1, 0.5],
    [-1, 2],
    [2, 2],
  ])
  const [targets, noises] = [
    [1, -1, 0.5, 2],
    [0.1, 0.4, 0.7, 0.2],
  ]
  const [among, cross] = [rows, matrixOf([[0.4, 0.7]])].map((x) =>
    findCovariances(findDistances(x, rows), kernel),
  )
  const noisy = {
    ...among,
    values: among.values.map((k, at) => k + (at % 5 === 0 ? noises[at / 5] : 0)),
  }
  const solved = solvePositive(noisy, cross.values)
  const { weights, reduction } = fitPosterior(among, among, targets, noises)
  expect(multiply(cross, weights)[0]).toBeCloseTo(dot(solved, targets), 4)
  expect(findVariances(cross, reduction, kernel)[0]).toBeCloseTo(2 - dot(solved, cross.values), 4)
})

it('learns what no straight line can, and keeps the guarantee', async () => {
  const random = seededRandom(1)
  const examples = simulatedExamples(600, 1).map((example) => ({
    ...example,
    claims: example.claims.map((claim) => ({
      ...claim,
      label: Math.abs(claim.scores.s - 0.6) > 0.15 || random() < 0.2,
    })),
  }))
  const logistic = await evaluate(examples, { combine: 'logistic', splits: 6 })
  const gp = await evaluate(examples, { combine: 'gp', splits: 6 })
  expect(gp.retention).toBeGreaterThan(logistic.retention + 0.1)
  expect(gp.coverage).toBeGreaterThan(0.86)
})

it('scores a stream as it does the whole, and lends its score to another fit', async () => {
  const examples = await readAllExamples('examples/synthetic.jsonl')
  const calibration = await fit(examples.slice(0, 100), { combine: 'gp', streaming: true })
  const { claims: _claims, ...answer } = examples[200]
  const gate = createGate({ calibration: JSON.parse(JSON.stringify(calibration)) })
  const stream = gate.open(answer)
  for (const piece of answer.response.split(/(?= )/)) await stream.push(piece)
  const { verdict } = await stream.finish(answer.response)
  expect(verdict).toEqual(await gate.filter(answer))
  expect(verdict.uncertainty).toBeGreaterThan(0)
  const taken = await fit(examples.slice(100, 140), { scoreFrom: calibration })
  expect((await createGate({ calibration: taken }).filter(answer)).uncertainty).toBe(
    verdict.uncertainty,
  )
  const score = { ...calibration.score, correction: { name: 'later', model: {} } }
  expect(() => parseCalibration({ ...calibration, score })).toThrow(/"later".*Upgrade/)
})

it('adds nothing to a calibration that does not ask for it', async () => {
  expect(await fit(simulatedExamples(100, 1), { combine: 'logistic' })).not.toHaveProperty(
    'annotations',
  )
})
