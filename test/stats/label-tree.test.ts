import { expect, it } from 'vitest'
import { calibrateTree, growTree, listSurvivors, tuneCutoff } from '../../src/stats/label-tree.ts'
import { sigmoid } from '../../src/stats/learning/logistic.ts'
import { normal, seededRandom } from '../../src/stats/random.ts'
import { mean } from '../../src/stats/summary.ts'

const LABELSETS = Array.from({ length: 8 }, (_, bits) => [0, 1, 2].filter((at) => (bits >> at) & 1))

/** Three independent labels, with the true chance of each labelset. */
function draw(count, random) {
  return Array.from({ length: count }, () => {
    const each = [0, 1, 2].map(() => sigmoid(4 * normal(random)))
    const chanceOf = (set) => each.reduce((all, p, at) => all * (set.includes(at) ? p : 1 - p), 1)
    const leaf = each.reduce((bits, p, at) => bits + (random() < p ? 1 << at : 0), 0)
    return { chances: LABELSETS.map(chanceOf), leaf }
  })
}

it('halves three labels into fours, pairs and single labelsets', () => {
  expect(growTree(LABELSETS)).toEqual([
    [0, 0, 0, 0, 1, 1, 1, 1],
    [0, 0, 1, 1, 2, 2, 3, 3],
    [0, 1, 2, 3, 4, 5, 6, 7],
  ])
})

it('carries a shallow leaf down', () => {
  expect(growTree([[0], [0, 1], [2, 3, 4]])).toEqual([
    [0, 0, 1],
    [0, 1, 2],
  ])
  expect(growTree([[0]])).toEqual([[0]])
})

it('covers with small sets, and smaller ones once the cutoff is tuned', () => {
  const runs = Array.from({ length: 30 }, (_, seed) => {
    const random = seededRandom(seed)
    const tree = calibrateTree(growTree(LABELSETS), draw(300, random))
    const tests = draw(100, random)
    return [0.1 / 3, tuneCutoff(tree, draw(199, random), 0.1)].map((cutoff) => {
      const sets = tests.map(({ chances }) => listSurvivors(tree, chances, cutoff))
      const coverage = mean(sets.map((set, at) => Number(set.includes(tests[at].leaf))))
      return { cutoff, coverage, size: mean(sets.map(({ length }) => length)) }
    })
  })
  const [fixed, tuned] = [0, 1].map((k) => (field) => mean(runs.map((run) => run[k][field])))
  expect(fixed('coverage')).toBeGreaterThan(0.92)
  expect(Math.abs(tuned('coverage') - 0.9)).toBeLessThan(0.02)
  expect(tuned('cutoff')).toBeGreaterThan(1.3 * fixed('cutoff'))
  expect(tuned('size')).toBeLessThan(fixed('size'))
  expect(fixed('size')).toBeLessThan(3)
})

it('rules nothing out when too many labelsets are new to the tree', () => {
  const random = seededRandom(1)
  const tree = calibrateTree(growTree(LABELSETS), draw(100, random))
  const tuning = draw(100, random).map((item, at) => (at < 10 ? { ...item, leaf: -1 } : item))
  expect(tuneCutoff(tree, tuning, 0.1)).toBe(0)
})
