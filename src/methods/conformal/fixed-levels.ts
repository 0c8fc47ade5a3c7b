import { z } from 'zod'
import type { Rated } from '../../core/answer.ts'
import { valuesOf } from '../../core/fields.ts'
import type { FitTask } from '../../core/method.ts'
import { InputError, TooFewExamplesError } from '../../errors.ts'
import { fewestForQuantile } from '../../stats/conformal.ts'
import { quoted } from '../design/wording.ts'

/** The levels that an operator set for some groups, and the alpha of all the others. */
export const fixedLevelsSchema = z.object({
  named: z.array(z.object({ field: z.string(), group: z.string(), alpha: z.number() })),
  otherwise: z.number(),
  /** All that any example was given, ascending. */
  alphas: z.array(z.number()).min(1),
})

export type FixedLevels = z.output<typeof fixedLevelsSchema>

const MOST_CHOICES_SHOWN = 20

/** 1 − x without the rounding error that would make 0.1 and 1 − 0.9 two levels. */
export function complement(probability: number): number {
  return Number((1 - probability).toFixed(12))
}

/** An answer in several named groups gets the strictest of their levels. */
export function fixedAlpha(answer: Rated, levels: Omit<FixedLevels, 'alphas'>): number {
  const own = levels.named.filter(({ field, group }) => valuesOf(answer, field).includes(group))
  return own.length > 0 ? Math.min(...own.map(({ alpha }) => alpha)) : levels.otherwise
}

/** The groups that `name` stands for, written as `medical` or `group=medical`, with their sizes. */
function groupsNamed(
  name: string,
  fields: readonly string[],
  answers: readonly Rated[],
): { field: string; group: string; size: number }[] {
  const found = fields.flatMap((field) => {
    const group = name.startsWith(`${field}=`) ? name.slice(field.length + 1) : name
    const size = answers.filter((answer) => valuesOf(answer, field).includes(group)).length
    return size > 0 ? { field, group, size } : []
  })
  if (found.length > 0) return found
  const seen = fields.flatMap((field) => answers.flatMap((answer) => valuesOf(answer, field)))
  const choices = [...new Set(seen)].sort().slice(0, MOST_CHOICES_SHOWN)
  throw new InputError(
    `--levels names "${name}", but no calibrating example is in such a group by ${quoted(fields)}. ` +
      `Choose from ${quoted(choices)}, or name another field with --groups.`,
  )
}

/** Checks the operator's levels against the examples. A level that cannot be met is an error. */
export function planFixedLevels(
  levels: Readonly<Record<string, number>>,
  fields: readonly string[],
  { answers, training, options: { alpha: otherwise } }: FitTask,
): FixedLevels {
  const orLearnNothing =
    training.length > 0 ? ' With --combine mean, none are set aside to learn the score.' : ''
  const named = Object.entries(levels).flatMap(([name, level]) =>
    groupsNamed(name, fields, answers).map(({ field, group, size }) => {
      const alpha = complement(level)
      const needed = fewestForQuantile(Math.min(alpha, otherwise))
      if (size >= needed) return { field, group, alpha }
      throw new TooFewExamplesError(
        `Too few examples: "${group}" needs at least ${needed} to calibrate on at the level ${level}, ` +
          `and has ${size}. Label ${needed - size} more, or lower its level.${orLearnNothing}`,
        answers.length + needed - size,
        answers.length,
      )
    }),
  )
  const alphas = new Set(answers.map((answer) => fixedAlpha(answer, { named, otherwise })))
  return { named, otherwise, alphas: [...alphas].sort((a, b) => a - b) }
}
