import { expect, it } from 'vitest'
import { findClusters, splitByCluster } from '../../src/core/clusters.ts'
import { seededRandom } from '../../src/stats/random.ts'

const answers = (count, fieldsOf) =>
  Array.from({ length: count }, (_, index) => ({
    prompt: `p${index}`,
    context: '',
    ...fieldsOf(index),
  }))
const countClusters = (set) => new Set(findClusters(set)).size

it('joins answers through a prompt, a context or a conversation', () => {
  const shared = [
    { prompt: 'a' },
    { prompt: 'a', context: 'b' },
    { context: 'b', conversation: 'c' },
    { conversation: 'c' },
  ]
  const clusters = findClusters(answers(10, (index) => shared[index]))
  expect(new Set(clusters.slice(0, 4)).size).toBe(1)
  expect(new Set(clusters).size).toBe(7)
})

it('is not fooled by a system prompt, or by stock questions about many sources', () => {
  expect(countClusters(answers(20, () => ({ context: 'You are helpful.' })))).toBe(20)
  expect(
    countClusters(
      answers(30, (index) => ({ prompt: `q${index % 3}`, context: `d${Math.floor(index / 3)}` })),
    ),
  ).toBe(10)
})

it('splits with no cluster on both sides, and loses nothing', () => {
  const set = answers(100, (index) => ({ cluster: index % 17 }))
  const [first, second] = splitByCluster(set, 30, seededRandom(1))
  const taken = new Set(first.map(({ cluster }) => cluster))
  expect(second.filter(({ cluster }) => taken.has(cluster))).toEqual([])
  expect(first.length).toBeGreaterThan(24)
  expect(first.length + second.length).toBe(100)
})
