import * as z from 'zod'
import { type Matrix, zeros } from '../../stats/learning/matrix.ts'
import { rankOf } from '../../stats/learning/scaling.ts'
import type { Observed } from '../answer.ts'
import { DIRECTIONS, type Direction } from '../scorer.ts'

/**
 * What a learned score reads. Stored weights depend on it: any change here is a new `version`.
 * Both versions have the same columns. Version 2 also knows the direction of each signal.
 */
export const layoutSchema = z.object({
  version: z.literal([1, 2]),
  streaming: z.boolean(),
  scorers: z.array(
    z.object({
      name: z.string(),
      signals: z.array(z.string()).min(1),
      directions: z.array(z.enum(DIRECTIONS)).optional(),
      knots: z.array(z.number()).min(1),
      ranks: z.array(z.number()).min(1),
    }),
  ),
})

export type Layout = z.output<typeof layoutSchema>

/** A scorer's own score, one of its other signals, those over the answer, or the claim's setting. */
export type Role = 'score' | 'signal' | 'surrounding' | 'setting'

export interface Column {
  name: string
  role: Role
  direction: Direction
}

const ANSWER_RANKS = ['meanRank', 'lowestRank']
const SETTING = [...ANSWER_RANKS, 'place', 'first', 'last', 'claims', 'length', 'digits', 'leadIn']

/** In a stream, this many of the latest claims stand in for the whole answer. */
const WINDOW = 8
/** Squares and sums of anything smaller stay finite. */
const LARGEST = 1e100
const DIGIT = /[0-9０-９٠-٩۰-۹०-९]/
const LEAD_IN = /[:?!：？！][\s*_]*$/

export function columnsOf({ scorers }: Layout): Column[] {
  const further = scorers.flatMap(({ name, signals, directions }) =>
    signals.slice(1).map(
      (signal, index): Column => ({
        name: `${name}.${signal}`,
        role: 'signal',
        direction: directions?.[index + 1] ?? 'unknown',
      }),
    ),
  )
  return [
    ...scorers
      .flatMap(({ name }) => [name, `rank(${name})`])
      .map((name): Column => ({ name, role: 'score', direction: 'supports' })),
    ...further,
    ...further.map(
      ({ name, direction }): Column => ({ name: `mean(${name})`, role: 'surrounding', direction }),
    ),
    ...SETTING.map(
      (name): Column => ({
        name,
        role: 'setting',
        direction: ANSWER_RANKS.includes(name) ? 'supports' : 'unknown',
      }),
    ),
  ]
}

export function tame(signal: number): number {
  return Math.max(-LARGEST, Math.min(signal, LARGEST))
}

/** Gives a row, in the order of `columnsOf`, for each of an answer's claims from `from` on. */
export function createFeatures(layout: Layout): (answer: Observed, from?: number) => Matrix {
  const { scorers, streaming } = layout
  const width = columnsOf(layout).length
  const signalsAt = 2 * scorers.length
  const settingAt = width - SETTING.length
  const further = (settingAt - signalsAt) / 2
  const surroundingAt = signalsAt + further
  const surroundingEnd = settingAt + 2

  /** Returns the mean of the claim's ranks. */
  function writeOwn(values: Float64Array, row: number, answer: Observed, claim: number): number {
    let at = row + signalsAt
    let ranks = 0
    for (let index = 0; index < scorers.length; index++) {
      const signals = answer.signals[scorers[index].name][claim]
      const score = tame(signals[0])
      const rank = rankOf(scorers[index], score)
      values[row + 2 * index] = score
      values[row + 2 * index + 1] = rank
      ranks += rank
      for (let signal = 1; signal < signals.length; signal++) values[at++] = tame(signals[signal])
    }
    return ranks / scorers.length
  }

  /** Sums up the rows from `first` to `last`, in the row at the offset `row`. */
  function writeSurrounding(
    values: Float64Array,
    row: number,
    ranks: number[],
    first: number,
    last: number,
  ): void {
    const share = 1 / (last - first + 1)
    values[row + settingAt + 1] = 1
    for (let other = first; other <= last; other++) {
      for (let signal = 0; signal < further; signal++) {
        values[row + surroundingAt + signal] += share * values[other * width + signalsAt + signal]
      }
      values[row + settingAt] += share * ranks[other]
      values[row + settingAt + 1] = Math.min(values[row + settingAt + 1], ranks[other])
    }
  }

  function writePlace(
    values: Float64Array,
    row: number,
    { claims }: Observed,
    claim: number,
  ): void {
    const { text } = claims[claim]
    let at = row + surroundingEnd
    values[at++] = Math.log1p(claim)
    values[at++] = Number(claim === 0)
    values[at++] = Number(!streaming && claim === claims.length - 1)
    values[at++] = streaming ? 0 : Math.log(claims.length)
    values[at++] = Math.log1p(text.length)
    values[at++] = Number(DIGIT.test(text))
    values[at] = Number(LEAD_IN.test(text.slice(-8)))
  }

  return (answer, from = 0) => {
    const start = streaming ? Math.max(0, from - WINDOW + 1) : 0
    const { rows, values } = zeros(answer.claims.length - start, width)
    const ranks: number[] = []
    for (let row = 0; row < rows; row++)
      ranks.push(writeOwn(values, row * width, answer, start + row))
    for (let row = 0; row < rows; row++) {
      const at = row * width
      if (streaming) writeSurrounding(values, at, ranks, Math.max(0, row - WINDOW + 1), row)
      else if (row === 0) writeSurrounding(values, at, ranks, 0, rows - 1)
      else values.copyWithin(at + surroundingAt, surroundingAt, surroundingEnd)
      writePlace(values, at, answer, start + row)
    }
    const skipped = from - start
    return {
      rows: rows - skipped,
      columns: width,
      values: skipped ? values.subarray(skipped * width) : values,
    }
  }
}
