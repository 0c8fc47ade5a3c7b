import { type Random, shuffled } from '../stats/random.ts'
import type { Observed } from './answer.ts'

type Linkable = Pick<Observed, 'prompt' | 'context' | 'conversation'>
type Key = (answer: Linkable) => string | undefined

export function groupBy<Item, Name>(
  items: readonly Item[],
  nameOf: (item: Item, index: number) => Name,
): Map<Name, Item[]> {
  const groups = new Map<Name, Item[]>()
  items.forEach((item, index) => {
    const name = nameOf(item, index)
    const group = groups.get(name)
    if (group) group.push(item)
    else groups.set(name, [item])
  })
  return groups
}

/** The connected parts of the answers, by union–find: two are joined when they share a key. */
function link(answers: readonly Linkable[], keys: readonly Key[]): number[] {
  const parents = answers.map((_, index) => index)
  const rootOf = (start: number): number => {
    let at = start
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]]
      at = parents[at]
    }
    return at
  }
  const indices = [...parents]
  for (const key of keys) {
    for (const [value, members] of groupBy(indices, (index) => key(answers[index]))) {
      // What most answers share, such as a system prompt, is the task and not a topic.
      if (!value || members.length > answers.length / 2) continue
      for (const member of members) parents[rootOf(member)] = rootOf(members[0])
    }
  }
  return indices.map(rootOf)
}

/** Numbers the answers so that those which share a prompt, a context or a conversation agree. */
export function findClusters(answers: readonly Linkable[]): number[] {
  const byConversation: Key = ({ conversation }) => conversation
  const byContext: Key = ({ context }) => context
  const clusters = link(answers, [byConversation, byContext, ({ prompt }) => prompt])
  const sizes = [...groupBy(clusters, (cluster) => cluster).values()].map(({ length }) => length)
  // A few stock questions asked of many sources chain everything into one cluster.
  const isChained = sizes.some((size) => size > answers.length / 2)
  return isChained ? link(answers, [byConversation, byContext]) : clusters
}

/** Two random parts that share no cluster. The first holds at most `size` answers if it can. */
export function splitByCluster<Answer extends Pick<Observed, 'cluster'>>(
  answers: readonly Answer[],
  size: number,
  random: Random,
): [Answer[], Answer[]] {
  if (size <= 0) return [[], [...answers]]
  const clusters = groupBy(answers, ({ cluster }, index) => cluster ?? -1 - index)
  const order = shuffled([...clusters.values()], random)
  let [taken, count] = [1, order[0]?.length ?? 0]
  while (taken < order.length && count + order[taken].length <= size) count += order[taken++].length
  return [order.slice(0, taken).flat(), order.slice(taken).flat()]
}
