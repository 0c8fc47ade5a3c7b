import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import type { DraftTerms } from '../../core/guarantee.ts'
import { type Ruling, requireExamples } from '../../core/method.ts'
import { names, type Options } from '../../core/options.ts'
import {
  findRange,
  type Range,
  rangeSchema,
  warnOfFeature,
  widenRange,
} from '../../core/profile.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { checkPresent, checkStreams, parseFeature, shadowed } from './features.ts'
import {
  countGroups,
  type Grouping,
  type GroupName,
  groupingSchema,
  groupsOf,
  loadGrouping,
  planGrouping,
} from './groups.ts'

/** How an answer becomes a row of numbers: a constant, group indicators, then features. */
export const designSchema = z.object({
  groupings: z.array(groupingSchema),
  features: z.array(
    z.object({
      name: z.string(),
      /** Set when enough examples lack it for those to be a group, with a column of its own. */
      mayLack: z.boolean(),
      /** What the examples had. Without it, a threshold follows the feature however far it goes. */
      range: rangeSchema.optional(),
    }),
  ),
})

export type Design = z.output<typeof designSchema>

/** The options that a method reads by using a design. */
export const designOptions = {
  groups: names.optional().describe('Fields whose every group gets the guarantee: group, model'),
  features: names
    .optional()
    .describe("Numbers that the threshold may follow: the input's own, claimCount, meanScore^2"),
  /** A group with too few examples is withheld (the default), or shares one guarantee with its like. */
  smallGroups: z
    .enum(['withhold', 'pool'])
    .optional()
    .describe('For a group with too few examples, or none (default: withhold)'),
}
export type DesignOptions = Options<typeof designOptions>

export interface PlannedDesign {
  design: Design
  /** The answers that have a row. Those of too small a group have none. */
  answers: Rated[]
  rows: number[][]
  notes: string[]
}

/** A cutoff costs the square of this, and a fit its cube. */
const MOST_COLUMNS = 300

/** Refuses options that no examples could make work, before any are scored. */
export function checkDesign({ features = [], streaming }: DesignOptions): void {
  const parsed = features.map(parseFeature)
  if (streaming) checkStreams(parsed)
}

function planGroups(
  answers: readonly Rated[],
  { groups = [], smallGroups, alpha }: DesignOptions,
  notes: string[],
): Design['groupings'] {
  const fewest = fewestForQuantile(alpha)
  return [...new Set(groups)].map((field) => {
    const counts = countGroups(answers, field)
    const largest = [...counts.values()].reduce((a, b) => Math.max(a, b), 0)
    if (largest < fewest) {
      throw new TooFewExamplesError(
        `Too few examples: a group needs at least ${fewest} to calibrate on for alpha ${alpha}, and ` +
          `the largest by "${field}" has ${largest}. Label more, or choose a field with fewer groups.`,
        Math.ceil((answers.length * fewest) / Math.max(1, largest)),
        answers.length,
      )
    }
    const grouping = planGrouping(field, counts, fewest, smallGroups === 'pool')
    if (grouping.groups.length < counts.size) notes.push(smallGroupsNote(grouping, counts, fewest))
    return grouping
  })
}

function planFeatures(
  answers: readonly Rated[],
  { features = [], alpha }: DesignOptions,
  notes: string[],
): Design['features'] {
  notes.push(...shadowed(features.map(parseFeature), answers).map(shadowNote))
  return [...new Set(features)].map((name) => {
    const feature = parseFeature(name)
    checkPresent(feature, answers)
    const values = answers.flatMap((answer) => feature.of(answer) ?? [])
    const lacking = answers.length - values.length
    const mayLack = lacking >= fewestForQuantile(alpha)
    if (lacking > 0) notes.push(gapNote(feature.name, lacking, mayLack))
    return { name, mayLack, range: findRange(values) }
  })
}

/** Reads no label, so it may be planned on the very answers that calibrate. */
export function planDesign(answers: readonly Rated[], options: DesignOptions): PlannedDesign {
  checkDesign(options)
  const fewest = fewestForQuantile(options.alpha)
  const notes: string[] = []
  const design = {
    groupings: planGroups(answers, options, notes),
    features: planFeatures(answers, options, notes),
  }
  const groups = design.groupings.flatMap((grouping) => grouping.groups).length
  if (groups + design.features.length > MOST_COLUMNS) {
    throw new InputError(
      `There are ${groups + design.features.length} groups and features, and the limit is ` +
        `${MOST_COLUMNS}. Merge groups, or choose a field with fewer of them.`,
    )
  }
  const rowOf = loadRows(design)
  const planned: PlannedDesign = { design, answers: [], rows: [], notes }
  for (const answer of answers) {
    const placed = rowOf(answer)
    if ('reason' in placed) continue
    planned.answers.push(answer)
    planned.rows.push(placed.row)
  }
  const unit = 'examples that have every feature and are in no small group'
  requireExamples(planned.rows.length, fewest, options, unit)
  const ample = 2 * fewest * (design.features.length + 1)
  if (design.features.length > 0 && planned.rows.length < ample) notes.push(thinNote(ample))
  return planned
}

export interface Position {
  row: number[]
  /** Whether it rests on a pool of small groups. */
  pooled: boolean
  /** For an answer outside the examples' range: rows within it, whose thresholds it must meet too. */
  edges?: number[][]
  warnings?: string[]
}

/** An answer's position, or why it has none. */
export type Placement = Position | { reason: string }

const clamp = (value: number, [least, most]: Range): number =>
  Math.max(least, Math.min(value, most))

/** A feature that lies outside the examples' range, and its column in the row. */
interface Excess {
  name: string
  column: number
  range: Range
}

/**
 * Past the examples' range, a fitted slope is a guess, so it may raise a threshold and never lower
 * one. Just outside, the answer must meet the near end's threshold. Further out, it must meet both.
 */
function confine(row: number[], pooled: boolean, excesses: readonly Excess[]): Position {
  const [near, opposite] = [[...row], [...row]]
  const warnings = new Set<string>()
  for (const { name, column, range } of excesses) {
    const value = row[column]
    const isFar = clamp(value, widenRange(range)) !== value
    near[column] = clamp(value, range)
    opposite[column] = isFar ? range[value > range[1] ? 0 : 1] : near[column]
    if (isFar) warnings.add(warnOfFeature(name.replace(/^features\./, '')))
  }
  return { row, pooled, edges: [near, opposite], warnings: [...warnings] }
}

/** The strictest ruling on a position's rows. Raising a threshold never breaks the guarantee. */
export function ruleOn(position: Position, cut: (row: number[]) => Ruling): Ruling {
  const { row, pooled, edges, warnings } = position
  let ruling = cut(row)
  for (const other of edges?.map(cut) ?? []) if (other.threshold > ruling.threshold) ruling = other
  if (warnings) ruling = { ...ruling, warnings }
  return pooled ? { ...ruling, ...POOLED } : ruling
}

/** The rows of the examples. Traffic goes through `loadDesign`. */
export function loadRows(design: Design): (answer: Rated) => Placement {
  const groupings = design.groupings.map((each) => ({ ...each, of: loadGrouping(each) }))
  const features = design.features.map((each) => ({ ...each, ...parseFeature(each.name) }))
  return (answer) => {
    const row = [1]
    let pooled = false
    for (const { field, pool, of } of groupings) {
      const indicators = of(answer)
      if (!indicators) return { reason: lacksGroup(field, groupsOf(answer, field)) }
      row.push(...indicators)
      pooled ||= pool !== undefined && indicators.at(-1) === 1
    }
    const excesses: Excess[] = []
    for (const { name, mayLack, range, of } of features) {
      const value = of(answer)
      if (value === undefined && !mayLack) return { reason: lacksFeature(name) }
      if (range && value !== undefined && clamp(value, range) !== value) {
        excesses.push({ name, column: row.length, range })
      }
      row.push(value ?? 0)
      if (mayLack) row.push(Number(value === undefined))
    }
    return excesses.length > 0 ? confine(row, pooled, excesses) : { row, pooled }
  }
}

/** Places an answer in traffic. One that gets a `reason` must be withheld. */
export function loadDesign(design: Design): (answer: Rated) => Placement {
  const rowOf = loadRows(design)
  return (answer) => {
    for (const { field, pool } of design.groupings) {
      if (!pool) continue
      const groups = groupsOf(answer, field)
      if (groups.some((group) => pool.withheld.includes(group))) {
        return { reason: lacksGroup(field, groups) }
      }
    }
    return rowOf(answer)
  }
}

/** Under a score of 0, however its tie was broken. */
const UNDER_ZERO = -(2 ** -10)

/**
 * A finite stand-in for the conformity of an answer that succeeds unfiltered, under the score of
 * every claim. Raising a conformity to any fixed floor is safe, so this one is a power of two: one
 * more example almost never moves it.
 */
export function floorUnder(answers: readonly Pick<Rated, 'scores'>[]): number {
  let floor = UNDER_ZERO
  for (const { scores } of answers) {
    for (const score of scores) while (score <= floor) floor *= 2
  }
  return floor
}

const MOST_GROUPS_NAMED = 5

// A reason names the field and never its value, which came from the request and may reach a log.

export function lacksGroup(field: string, groups: readonly GroupName[]): string {
  return groups.includes(null)
    ? `This answer has no "${field}", and the calibration guarantees by "${field}". Send it with the request.`
    : `The calibration had too few examples with this answer's "${field}", or none, to guarantee ` +
        'anything. Label more of them and fit again.'
}

export function lacksFeature(name: string): string {
  return `This answer has no number for "${name}", which its threshold depends on. Send it with the request.`
}

/** The reason when a cutoff is not finite. */
export const UNLIKE_EXAMPLES =
  'The calibration had too few examples like this answer, in its groups and features, to guarantee ' +
  'anything. Label more of them, or fit with fewer features.'

/** What a guarantee that follows this design is averaged over. */
export function designTerms({ groupings, features }: Design): Pick<DraftTerms, 'scope' | 'extent'> {
  const fields = groupings.map(({ field }) => field)
  return {
    scope: fields.length > 0 ? 'group' : 'marginal',
    extent: { over: 'groups', fields, features: features.map(({ name }) => name) },
  }
}

/** What changes for an answer whose threshold came from a pool of small groups. */
export const POOLED = {
  terms: { scope: 'marginal' },
  assumption:
    "This answer's group had too few examples or none, so all such groups count as one here: the " +
    'guarantee is an average over them, and may not hold for this one alone.',
} as const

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
    ? `They share one threshold and one guarantee with groups never seen${exception}.`
    : 'Their answers will be withheld. Label more, or let them share a guarantee with --small-groups pool.'
  return `Some groups by "${field}" have under the ${fewest} calibrating examples that a guarantee needs: ${named.join(', ')}. ${fate}`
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
