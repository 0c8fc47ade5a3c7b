import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { requireExamples } from '../../core/method.ts'
import type { FitOptions } from '../../core/options.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { checkPresent, checkStreams, parseFeature, shadowed } from './features.ts'
import { countGroups, groupingSchema, planGrouping } from './groups.ts'
import { loadRows } from './rows.ts'
import { gapNote, shadowNote, smallGroupsNote, thinNote } from './wording.ts'

export { loadDesign } from './rows.ts'

/** How an answer becomes a row of numbers: a constant, group indicators, then features. */
export const designSchema = z.object({
  groupings: z.array(groupingSchema),
  features: z.array(
    z.object({
      name: z.string(),
      /** Set when enough examples lack it for those to be a group, with a column of its own. */
      mayLack: z.boolean(),
    }),
  ),
})

export type Design = z.output<typeof designSchema>

/** The options that a method reads by using a design. */
export const designOptions = ['groups', 'features', 'smallGroups'] as const

export type DesignOptions = Pick<FitOptions, (typeof designOptions)[number] | 'streaming' | 'alpha'>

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
    const lacking = answers.filter((answer) => feature.of(answer) === undefined).length
    const mayLack = lacking >= fewestForQuantile(alpha)
    if (lacking > 0) notes.push(gapNote(feature.name, lacking, mayLack))
    return { name, mayLack }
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
