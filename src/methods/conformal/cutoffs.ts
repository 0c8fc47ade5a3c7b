import * as z from 'zod'
import type { Rated } from '../../core/answer.ts'
import type { FitTask, Ruling } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { restoreCutoffs } from '../../stats/quantile-regression/cutoff.ts'
import {
  type PerRow,
  pinballProgram,
  solvedProgramSchema,
} from '../../stats/quantile-regression/program.ts'
import { solveProgram } from '../../stats/quantile-regression/solve.ts'
import { designOptions, floorUnder, type PlannedDesign, UNLIKE_EXAMPLES } from '../design/design.ts'

export const conditionalOptions = {
  ...designOptions,
  /** Give like answers the same threshold, at the cost of removing a little more. */
  nonRandomised: z
    .boolean()
    .optional()
    .describe('Give like answers the same threshold, at the cost of removing a little more'),
}
export type ConditionalOptions = Options<typeof conditionalOptions>

/** The examples' rows and conformities with their solved regression: numbers alone. */
export const cutoffsSchema = z.object({ program: solvedProgramSchema, randomised: z.boolean() })

export type StoredCutoffs = z.output<typeof cutoffsSchema>

export function fitCutoffs(
  { answers, rows }: Pick<PlannedDesign, 'answers' | 'rows'>,
  alphas: PerRow,
  { criterion, options }: Pick<FitTask<ConditionalOptions>, 'criterion' | 'options'>,
): StoredCutoffs {
  const floor = floorUnder(answers)
  const scores = answers.map((answer) => Math.max(floor, criterion.conformity(answer)))
  return {
    program: solveProgram(pinballProgram({ features: rows, scores, alphas })),
    randomised: !options.nonRandomised,
  }
}

export function loadCutoffs({
  program,
  randomised,
}: StoredCutoffs): (answer: Rated, row: readonly number[], alpha: number) => Ruling {
  const { cutoff } = restoreCutoffs(program)
  return ({ draw }, row, alpha) => {
    const threshold = cutoff(row, (randomised ? draw : 1) - alpha)
    // Far from the examples, a lucky draw gives −∞. Raising a threshold never breaks the guarantee.
    return Number.isFinite(threshold)
      ? { threshold }
      : { threshold: Infinity, reason: UNLIKE_EXAMPLES }
  }
}
