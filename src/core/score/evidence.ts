import * as z from 'zod'
import { type RankCurve, rankOf } from '../../stats/learning/scaling.ts'
import type { Observed } from '../answer.ts'
import type { Direction } from '../scorer.ts'
import type { Layout } from './features.ts'

const curveSchema = z
  .object({ knots: z.array(z.number()).min(1), ranks: z.array(z.number()).min(1) })
  .refine(({ knots, ranks }) => knots.length === ranks.length, 'the file is damaged: fit again')

/** How the training claims' own evidence was spread, and their scores. */
export const ceilingSchema = z.object({ evidence: curveSchema, scores: curveSchema })

export type Ceiling = z.output<typeof ceilingSchema>

/** A claim ranks at most this many times as high by its score as by its own evidence. */
const MOST_LIFT = 2

/**
 * The most that a claim may score, whatever its length, its place and the rest of its answer. One
 * whose evidence is in the lowest tenth stays in the lowest fifth of the scores.
 */
export function findCeiling({ evidence, scores }: Ceiling, ownEvidence: number): number {
  const rank = MOST_LIFT * rankOf(evidence, ownEvidence)
  return rank >= 1 ? Infinity : rankOf(invert(scores), rank)
}

function invert({ knots, ranks }: RankCurve): RankCurve {
  return { knots: ranks, ranks: knots }
}

/** Whether a scorer has settled a claim. A contradiction prevails over a confirmation. */
export type Standing = 'contradicted' | 'open' | 'confirmed'

/** A signal that contradicts or confirms settles the claim from this value on. */
const DECISIVE = 0.5

/** Undefined if no scorer of the layout can settle a claim. */
export function createStanding({
  scorers,
}: Layout): ((answer: Observed, claim: number) => Standing) | undefined {
  const deciding: Direction[] = ['contradicts', 'confirms', 'clears']
  const [against, confirming, clearing] = deciding.map((wanted) =>
    scorers.flatMap(({ name, directions = [] }) =>
      directions.flatMap((direction, signal) => (direction === wanted ? { name, signal } : [])),
    ),
  )
  if (against.length + confirming.length === 0) return undefined
  return ({ signals }, claim) => {
    const isDecisive = ({ name, signal }: (typeof against)[number]): boolean =>
      signals[name][claim][signal] >= DECISIVE
    if (against.some(isDecisive)) return clearing.some(isDecisive) ? 'open' : 'contradicted'
    return confirming.some(isDecisive) ? 'confirmed' : 'open'
  }
}

const BANDS: Record<Standing, [lowest: number, width: number]> = {
  contradicted: [0, 0.009],
  open: [0.01, 0.98],
  confirmed: [0.991, 0.009],
}

/** Moves a score from 0 to 1 into its standing's own part of that range. */
export function placeInBand(score: number, standing: Standing): number {
  const [lowest, width] = BANDS[standing]
  return lowest + width * score
}
