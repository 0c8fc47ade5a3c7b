import type { Terms } from '../../core/guarantee.ts'
import type { Design } from './design.ts'
import type { Grouping, GroupName } from './groups.ts'

const MOST_GROUPS_NAMED = 5

export function quoted(names: readonly string[]): string {
  const all = names.map((name) => `"${name}"`)
  return all.length < 2 ? all.join('') : `${all.slice(0, -1).join(', ')} and ${all.at(-1)}`
}

// A reason names the field and never its value, which came from the request and may reach a log.

export function lacksGroup(field: string, groups: readonly GroupName[]): string {
  return groups.includes(null)
    ? `This answer has no "${field}", and the calibration promises by "${field}". Send it with the request.`
    : `The calibration had too few examples with this answer's "${field}", or none, to promise ` +
        'anything. Label more of them and fit again.'
}

export function lacksFeature(name: string): string {
  return `This answer has no number for "${name}", which its threshold depends on. Send it with the request.`
}

/** The reason when a cutoff is not finite. */
export const UNLIKE_EXAMPLES =
  'The calibration had too few examples like this answer, in its groups and features, to promise ' +
  'anything. Label more of them, or fit with fewer features.'

export function scopeOf({ groupings }: Design): 'group' | 'marginal' {
  return groupings.length > 0 ? 'group' : 'marginal'
}

/** What a promise is averaged over, in sentences to follow it. */
export function extentOf({ groupings, features }: Design): string {
  const fields = quoted(groupings.map(({ field }) => field))
  const over =
    "answers like the calibration's examples, and over the draw of those examples and the seed."
  const apart = groupings.length > 1 ? ', taking one field at a time' : ''
  const sentences = [
    groupings.length > 0
      ? `This holds within each group by ${fields}${apart}, as an average over the group's ${over}`
      : `This is an average over ${over}`,
  ]
  if (features.length > 0) {
    sentences.push(
      `It still holds if traffic is reweighted linearly in ${quoted(features.map(({ name }) => name))}, ` +
        'but is not promised at each single value.',
    )
  }
  return sentences.join(' ')
}

/** The terms of an answer whose threshold came from a pool of small groups. */
export function pooledTerms(terms: Terms): Terms {
  const caveat =
    "This answer's group had too few examples or none, so all such groups count as one here: the " +
    'promise is an average over them, and may not hold for this one alone.'
  return { ...terms, scope: 'marginal', assumptions: [...(terms.assumptions ?? []), caveat] }
}

export function smallGroupsNote(
  { field, groups, pool }: Grouping,
  counts: Map<GroupName, number>,
  fewest: number,
): string {
  const large = new Set(groups)
  const small = [...counts].filter(([group]) => !large.has(group)).sort(([, a], [, b]) => b - a)
  const named = small
    .slice(0, MOST_GROUPS_NAMED)
    .map(([group, count]) => `${group === null ? `no "${field}"` : `"${group}"`} has ${count}`)
  if (small.length > named.length) named.push(`and ${small.length - named.length} more`)
  const exception = pool?.withheld.length
    ? `, but a group with exactly ${fewest - 1} is withheld`
    : ''
  const fate = pool
    ? `They share one threshold and one promise with groups never seen${exception}.`
    : 'Their answers will be withheld. Label more, or let them share a promise with --small-groups pool.'
  return `Some groups by "${field}" have under the ${fewest} calibrating examples that a promise needs: ${named.join(', ')}. ${fate}`
}

export function gapNote(name: string, lacking: number, mayLack: boolean): string {
  const fate = mayLack
    ? 'Answers that lack it form a group, which has the guarantee too.'
    : 'That is too few to calibrate on, so an answer that lacks it will be withheld.'
  return `The feature "${name}" is missing or not a number in ${lacking} of the calibrating examples. ${fate}`
}

export function shadowNote(name: string): string {
  return `"${name}" means the built-in feature. For the examples' own, write features.${name}.`
}

export function thinNote(ample: number): string {
  return `With this many features and under ${ample} calibrating examples, many answers will be withheld. Label more, or use fewer features.`
}
