import { InputError } from '../errors.ts'
import { type Random, shuffled } from '../stats/random.ts'
import type { Observed } from './answer.ts'
import { type Example, type Fielded, valuesOf } from './example.ts'

type Linkable = Fielded & Pick<Example, 'prompt' | 'context'>

/** What is known of an answer's place among the others before it is scored. */
export type Placed = Fielded & Pick<Observed, 'cluster'>

interface Key {
  of(answer: Linkable): string | undefined
  /** Whether the user named it, and so means it however many answers share a value. */
  isNamed?: boolean
}

const LARGEST_TOPIC = { answers: 10, share: 0.05 }

const BY_CONVERSATION: Key = { of: ({ conversation }) => conversation }
const BY_CONTEXT: Key = { of: ({ context }) => context }
const BY_PROMPT: Key = { of: ({ prompt }) => prompt }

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
    for (const [value, members] of groupBy(indices, (index) => key.of(answers[index]))) {
      // What most answers share, such as a system prompt, is the task and not a topic.
      if (!value || (!key.isNamed && members.length > answers.length / 2)) continue
      for (const member of members) parents[rootOf(member)] = rootOf(members[0])
    }
  }
  return indices.map(rootOf)
}

function keyNamed(field: string, answers: readonly Linkable[]): Key {
  const of = (answer: Linkable): string | undefined =>
    field === 'prompt' || field === 'context'
      ? answer[field]
      : valuesOf(answer, field).sort().join('\n')
  if (answers.length === 0 || answers.some(of)) return { of, isNamed: true }
  throw new InputError(
    (option) =>
      `No example has the field "${field}". For ${option('clusters')}, use auto, conversation, user, context, ` +
      'prompt, or a name under "features".',
  )
}

/**
 * Numbers the answers so that those which share one of the fields agree. The field `auto` stands for
 * a prompt, a context or a conversation.
 */
export function findClusters(
  answers: readonly Linkable[],
  fields: readonly string[] = ['auto'],
): number[] {
  const named = fields.filter((field) => field !== 'auto').map((field) => keyNamed(field, answers))
  if (!fields.includes('auto')) return link(answers, named)
  const clusters = link(answers, [...named, BY_CONVERSATION, BY_CONTEXT, BY_PROMPT])
  const sizes = [...groupBy(clusters, (cluster) => cluster).values()].map(({ length }) => length)
  // A few stock questions asked of many sources chain everything into one cluster.
  const isChained = sizes.some((size) => size > answers.length / 2)
  return isChained ? link(answers, [...named, BY_CONVERSATION, BY_CONTEXT]) : clusters
}

/** An answer with no cluster is one by itself. */
export function clustersOf<Answer extends Pick<Observed, 'cluster'>>(
  answers: readonly Answer[],
): Answer[][] {
  return [...groupBy(answers, ({ cluster }, index) => cluster ?? -1 - index).values()]
}

/** The most of so many answers that may share something, before it counts as a task. */
export function largestTopic(answers: number): number {
  return Math.max(LARGEST_TOPIC.answers, LARGEST_TOPIC.share * answers)
}

/**
 * A cluster this large, such as one of a few system prompts, is a task that traffic will repeat.
 * Setting it aside whole would calibrate without it, so its answers are taken one by one.
 */
export function withoutTasks(answers: readonly Observed[]): Observed[] {
  const largest = largestTopic(answers.length)
  const members = groupBy(answers, ({ cluster }) => cluster)
  return answers.map((answer) =>
    (members.get(answer.cluster)?.length ?? 0) > largest
      ? { ...answer, cluster: undefined }
      : answer,
  )
}

/** Two random parts that share no cluster. The first holds at most `size` answers if it can. */
export function splitByCluster<Answer extends Pick<Observed, 'cluster'>>(
  answers: readonly Answer[],
  size: number,
  random: Random,
): [Answer[], Answer[]] {
  if (size <= 0) return [[], [...answers]]
  const order = shuffled(clustersOf(answers), random)
  let [taken, count] = [1, order[0]?.length ?? 0]
  while (taken < order.length && count + order[taken].length <= size) count += order[taken++].length
  return [order.slice(0, taken).flat(), order.slice(taken).flat()]
}
