// A confidence counts its examples as independent draws. Those that share a question, a source, a
// conversation or a user are not, and a copy adds nothing at all.
import type { Observed } from '../core/answer.ts'
import { groupBy, largestTopic } from '../core/clusters.ts'
import type { Example } from '../core/example.ts'
import type { BaseOptions } from '../core/options.ts'
import { TooFewExamplesError } from '../errors.ts'
import { ascending } from '../stats/conformal.ts'
import { type Random, shuffled } from '../stats/random.ts'
import { mean, quantile, sum } from '../stats/summary.ts'

type Related = Pick<Example, 'prompt' | 'context' | 'conversation' | 'user'>

/** Which examples are related to which. */
export interface Kinship<Item> {
  /** For each way to be related, a number that relatives share. */
  families: Map<Item, number[]>
  /** What is shared too widely to be counted once, such as "sources". Traffic must keep to these. */
  recurring: string[]
}

/** With fewer examples than this share in them, recurring values are not worth a sentence. */
const FEWEST_RECURRING = 0.2

/** `identify` gives the same text for an example and its copy. */
export function findKinship<Item extends Related>(
  items: readonly Item[],
  identify: (item: Item) => string,
): Kinship<Item> {
  const ways: { name?: string; of(item: Item): string | undefined }[] = [
    { name: 'questions', of: ({ prompt }) => prompt },
    { name: 'sources', of: ({ context }) => context },
    { name: 'users', of: ({ user }) => user },
    { of: ({ conversation }) => conversation },
    { of: identify },
  ]
  const families = new Map(items.map((item): [Item, number[]] => [item, []]))
  const recurring: string[] = []
  for (const { name, of } of ways) {
    const groups = [...groupBy(items, (item, at) => of(item) || at).values()]
    const isTask = ({ length }: Item[]): boolean =>
      name !== undefined && (length > largestTopic(items.length) || length === items.length)
    const inTasks = sum(groups.filter(isTask).map(({ length }) => length))
    // One value for all, such as a system prompt, is the application itself.
    if (name && groups.length > 1 && inTasks > FEWEST_RECURRING * items.length) recurring.push(name)
    const parts = groups.flatMap((group) => (isTask(group) ? group.map((item) => [item]) : [group]))
    if (parts.length === items.length) continue
    for (const [family, members] of parts.entries()) {
      for (const member of members) families.get(member)?.push(family)
    }
  }
  return { families, recurring }
}

export function identifyAnswer({ hash, response, signals }: Observed): string {
  const scores = Object.values(signals).map((rows) => rows.map(([score]) => score))
  return `${hash} ${response.length} ${scores}`
}

/** How many of the items each is related to, itself included, by inclusion and exclusion. */
function countRelatives<Item>(items: readonly Item[], { families }: Kinship<Item>): number[] {
  const rows = items.map((item) => families.get(item) ?? [])
  const ways = rows[0]?.length ?? 0
  const counts = rows.map(() => Number(ways === 0))
  for (let subset = 1; subset < 2 ** ways; subset++) {
    const keys = rows.map((row) => row.filter((_, way) => (subset >> way) & 1))
    const sign = keys[0].length % 2 === 1 ? 1 : -1
    for (const members of groupBy([...rows.keys()], (at) => `${keys[at]}`).values()) {
      for (const at of members) counts[at] += sign * members.length
    }
  }
  return counts
}

/** At worst, so many of these examples tell as much as one independent example does. */
export function measureDependence<Item>(items: readonly Item[], kinship: Kinship<Item>): number {
  return Math.max(1, mean(countRelatives(items, kinship)))
}

/** Keeps the dependence that is left small enough for `delta` to be raised to it. */
const MOST_LEFT = 10

/**
 * Every k-th example, family by family, where k is the size of a typical family. Families of equal
 * size give one each. Every example has the same chance, so a popular question keeps its weight.
 */
export function thinOut<Item>(
  items: readonly Item[],
  kinship: Kinship<Item>,
  random: Random,
): readonly Item[] {
  const counts = countRelatives(items, kinship)
  const step = Math.max(quantile(ascending(counts), 0.5) ?? 1, Math.ceil(mean(counts) / MOST_LEFT))
  if (step <= 1) return items
  const rowOf = (item: Item): number[] => kinship.families.get(item) ?? []
  const spreads = rowOf(items[0]).map((_, way) => new Set(items.map((item) => rowOf(item)[way])))
  const way = spreads.reduce((best, { size }, at) => (size < spreads[best].size ? at : best), 0)
  const inOrder = [...groupBy(shuffled(items, random), (item) => rowOf(item)[way]).values()].flat()
  const first = Math.floor(random() * step)
  return inOrder.filter((_, at) => at % step === first)
}

const SHARING = 'share a question, a source, a conversation or a user, or are copies'

const RELATED = 'Some examples are related, as by sharing a question or a source'

export const countIndependent = (examples: number, dependence: number): number =>
  Math.floor(examples / dependence + 1e-9)

export function requireIndependent(
  { examples, independent }: { examples: number; independent: number },
  needed: number,
  { alpha }: Pick<BaseOptions, 'alpha'>,
): void {
  if (independent >= needed) return
  throw new TooFewExamplesError(
    (option) =>
      `Too few examples: this confidence needs at least ${needed} independent examples for alpha ` +
      `${alpha}, and there are ${independent}, since the ${examples} ${SHARING}. Label answers to ` +
      `other questions, or use a larger ${option('alpha')} or ${option('delta')}.`,
    Math.ceil((examples * needed) / Math.max(1, independent)),
    examples,
  )
}

export function wordDiscount(examples: number, independent: number): string[] {
  if (independent >= examples) return []
  return [`${RELATED}, so the confidence counts the ${examples} as ${independent}.`]
}

export function wordRecurring({ recurring }: Pick<Kinship<unknown>, 'recurring'>): string[] {
  return recurring.map(
    (name) =>
      `The examples have the same few ${name}, so this assumes that traffic keeps to those.`,
  )
}

/** With K independent examples, a guarantee on average falls short by less than 1 / (K + 1). */
const AMPLE = 50
const NEARLY_INDEPENDENT = 1.2

/** For a guarantee with no confidence, which counts every example. */
export function wordFewIndependent(examples: number, dependence: number): string[] {
  const independent = countIndependent(examples, dependence)
  if (dependence < NEARLY_INDEPENDENT || independent >= AMPLE) return []
  const points = Math.ceil(100 / (independent + 1))
  return [`${RELATED}, so on new ones up to about ${points} more in 100 may fail.`]
}
