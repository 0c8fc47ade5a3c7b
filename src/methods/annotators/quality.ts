import * as z from 'zod'
import type { Annotator, Filtered } from '../../core/annotator.ts'
import { isModelLabelled } from '../../core/example.ts'
import { percent } from '../../core/guarantee.ts'
import { requireExamples } from '../../core/method.ts'
import { fewestForQuantile, safeCeil } from '../../stats/conformal.ts'
import { jointConformal } from '../../stats/full-conformal/joint.ts'
import { matrixOf } from '../../stats/learning/matrix.ts'
import { type Scaling, scalingOf, standardise } from '../../stats/learning/scaling.ts'
import { mean, standardDeviation } from '../../stats/summary.ts'

const qualityOptions = {
  /** Give each verdict a range for the share of its claims that are true, and of its kept ones. */
  quality: z
    .boolean()
    .optional()
    .describe(
      'Give each verdict a range for the share of its claims, and kept claims, that are true',
    ),
}

const range = z.tuple([z.number(), z.number()])

const qualitySchema = z.object({
  /** The chance that both ranges hold, on average over answers like the examples. */
  level: z.number(),
  /** The least and the most that are true of the claims, before filtering. */
  trueShare: range,
  /** The same for the claims that were kept. Absent if none was. */
  keptTrueShare: range.optional(),
  /** All of that, in words. */
  statement: z.string(),
})

const verdictFields = {
  /** With `fit --quality`: how much of this answer is likely to be true. */
  quality: qualitySchema.optional(),
}

const numbers = z.array(z.number())

const model = z.object({
  alpha: z.number(),
  centres: numbers,
  scales: numbers,
  /** What each of the two shares is measured in. */
  units: range,
  features: z.array(numbers).min(1),
  targets: z.array(range).min(1),
  caveats: z.array(z.string()),
})

type Range = z.output<typeof range>

// Stored calibrations are refitted with these for each answer, so they must never change.
const PENALTY = 10
/** A constant column this large is an intercept that the penalty hardly touches. */
const INTERCEPT = 1000

const LEAST_UNIT = 0.02

function describe({ answer: { scores }, kept }: Filtered): number[] {
  const shown = scores.filter((_, at) => kept[at])
  const lowest = scores.reduce((a, b) => Math.min(a, b))
  const size = Math.log(scores.length)
  return [mean(scores), lowest, size, shown.length / scores.length, Number(shown.length === 0)]
}

function place(filtered: Filtered, scaling: Scaling): number[] {
  return [INTERCEPT, ...standardise(matrixOf([describe(filtered)]), scaling).values]
}

/** An answer that keeps nothing keeps nothing false. */
function findShares({ answer: { claims }, kept }: Filtered): Range {
  const truths = claims.map(({ label }) => Number(label))
  const shown = truths.filter((_, at) => kept[at])
  return [mean(truths), shown.length === 0 ? 1 : mean(shown)]
}

/** A share of so many claims is a multiple of one over that, so the rest of a range is idle. */
function narrow(centre: number, reach: number, claims: number): Range {
  const [low, high] = [centre - reach, centre + reach].map(
    (end) => claims * Math.max(0, Math.min(end, 1)),
  )
  const [from, to] = [safeCeil(low), -safeCeil(-high)].map(Math.abs).sort((a, b) => a - b)
  return [from / claims, to / claims]
}

/** Rounds outwards, so that the words never say more than the numbers. */
function wordRange([low, high]: Range): string {
  const [from, to] = [Math.floor(100 * low + 1e-9), Math.ceil(100 * high - 1e-9)]
  return from === to ? `${from}%` : `${from}% to ${to}%`
}

function listCaveats(heldOut: readonly Filtered[], unlabelled: string): string[] {
  const caveats: string[] = []
  if (heldOut.some(({ answer }) => isModelLabelled(answer))) {
    caveats.push('A model gave labels, so "true" means what it would call true.')
  }
  if (heldOut.some(({ answer }) => answer.claims.some(({ assumed }) => assumed))) {
    caveats.push(`What a reviewer would leave unlabelled counts as ${unlabelled === 'ignore'}.`)
  }
  return caveats
}

/**
 * A box around the full conformal region of two shares, by ridge regression. Both lie in it with
 * probability at least 1 − alpha. The threshold defines the second share, so only held-out answers
 * calibrate, and the others give the scales. Void if traffic is not exchangeable with the examples.
 */
export const quality = {
  name: 'quality',
  options: qualityOptions,
  verdictFields,
  claimFields: {},
  model,
  holdsOut: true,
  isWanted: (given) => given.quality === true,

  fit({ seen, heldOut, options: given }) {
    const { alpha, unlabelled } = given
    requireExamples(heldOut.length, fewestForQuantile(alpha), given, 'held-out examples')
    const scaling = scalingOf(matrixOf(seen.map(describe)))
    const shares = seen.map(findShares)
    const unitOf = (at: number): number =>
      Math.max(LEAST_UNIT, standardDeviation(shares.map((both) => both[at])))
    return {
      model: {
        alpha,
        ...scaling,
        units: [unitOf(0), unitOf(1)],
        features: heldOut.map((filtered) => place(filtered, scaling)),
        targets: heldOut.map(findShares),
        caveats: listCaveats(heldOut, unlabelled),
      },
    }
  },

  load({ alpha, units, features, targets, caveats, ...scaling }) {
    const { predict } = jointConformal({
      features,
      targets: targets.map((both) => both.map((share, at) => share / units[at])),
      smoother: { kind: 'ridge', penalty: PENALTY },
      norm: 'max',
    })
    const level = 1 - alpha
    return (filtered, shown) => {
      const { centre, radius } = predict(place(filtered, scaling))
      const reach = radius(alpha)
      const rangeOf = (at: number, claims: number): Range =>
        narrow(centre[at] * units[at], reach * units[at], claims)
      const trueShare = rangeOf(0, shown.length)
      const kept = shown.filter(Boolean).length
      const keptTrueShare = kept > 0 ? rangeOf(1, kept) : undefined
      const ofKept = keptTrueShare ? `, and so are ${wordRange(keptTrueShare)} of those kept` : ''
      const statement = [
        `Of the claims before filtering, ${wordRange(trueShare)} are true${ofKept}.`,
        `Such ranges hold for at least ${percent(level)} of answers like the examples, on average.`,
        ...caveats,
      ].join(' ')
      return {
        verdict: {
          quality: { level, trueShare, ...(keptTrueShare && { keptTrueShare }), statement },
        },
      }
    }
  },
} satisfies Annotator<typeof qualityOptions, z.output<typeof model>>
