import * as z from 'zod'
import { type Calibration, calibrationSchema, parseCalibration } from '../../core/calibration.ts'
import { type Catalog, createScorer, createSplitter } from '../../core/catalog.ts'
import { contentHash } from '../../core/content-hash.ts'
import { DEFAULT_LIMITS } from '../../core/limits.ts'
import { commonOptions, confidenceOptions } from '../../core/options.ts'
import type { Resources } from '../../core/resources.ts'
import type { RankedModel, ScoreModel } from '../../core/score/model.ts'
import { planReading } from '../../core/score/reading.ts'
import { thresholdSchema } from '../../core/threshold.ts'
import { InputError, parseInput, parseOptions } from '../../errors.ts'
import { fixedThreshold } from '../../methods/fixed-threshold.ts'
import { FEWEST_SITES, MOST_SITES } from '../../stats/sites/majority.ts'
import { ranksForSites } from '../../stats/sites/ranks.ts'
import { defaultSplitter } from '../prepare.ts'
import { type RawSettings, takeResources } from '../settings.ts'

/** With fewer, a site's rate of failure is too rough to compare. */
const FEWEST_AUDITED = 20

const scoringSchema = calibrationSchema.pick({
  streaming: true,
  splitter: true,
  scorers: true,
  fingerprint: true,
  score: true,
  profile: true,
})

const promiseSchema = z
  .object({ ...commonOptions, ...confidenceOptions })
  .pick({ alpha: true, delta: true, maxFalse: true, labels: true, seed: true })

const planSchema = z.object({
  kind: z.literal('federation-plan'),
  /** A hash of all the rest. */
  id: z.string(),
  ...promiseSchema.shape,
  ...scoringSchema.shape,
  /** A hash of the examples that the score was learned from, if it was. */
  learnedFrom: z.string().optional(),
  /** Present when the sites learn the score's weights first, from half of their examples. */
  learning: z.enum(['due', 'done']).optional(),
  sites: z.array(z.object({ name: z.string(), size: z.int(), rank: z.int() })).min(1),
  serverRank: z.int(),
  /** The mean coverage that these ranks give. */
  coverage: z.number(),
  /** Each site counts the failures at this threshold, on so many further examples. */
  audit: z.object({ size: z.int(), threshold: thresholdSchema }).optional(),
})

/** Everything that the sites must agree on before any of them looks at a score. */
export type FederationPlan = z.output<typeof planSchema>

const settingsSchema = z.strictObject({
  ...promiseSchema.shape,
  scorers: commonOptions.scorers,
  splitter: commonOptions.splitter,
  sites: z.record(z.string().min(1), z.int().positive()),
  learn: z.boolean().optional(),
  audit: z.int().min(FEWEST_AUDITED).optional(),
})

export interface FederationSettings
  extends Omit<z.input<typeof settingsSchema>, 'scorers'>,
    Resources {
  scorers?: RawSettings['scorers']
  /** Gives the splitter, scorers and score. It must not have learned from any site's examples. */
  calibration?: Calibration
}

type Options = z.output<typeof settingsSchema>
type Scoring = z.output<typeof scoringSchema> & Pick<FederationPlan, 'learnedFrom'>

/** No site says what its examples are like, so no answer can be called unlike them. */
const NO_PROFILE = { models: [], scripts: [], withContext: 0 }

function plainScoring(catalog: Catalog, options: Options, resources: Resources): Scoring {
  const names = [...new Set(options.scorers ?? ['grounding'])]
  const built = names.map((name) => createScorer(catalog, { name }, resources))
  const name = options.splitter ?? defaultSplitter([], built)
  const { fingerprint: splitter, uses } = createSplitter(catalog, { name }, resources)
  const scorers = built.map(({ fingerprint }) => fingerprint)
  const { claims } = DEFAULT_LIMITS
  // The reading rules need the top of the scale, and no site shows its scores.
  const hasUnitScale = !resources.plugins?.length && built.every(({ uses }) => !uses.ownClaims)
  return {
    streaming: false,
    splitter,
    scorers,
    fingerprint: contentHash({ splitter, scorers }),
    score: {
      kind: 'mean',
      scorers: names,
      ...(hasUnitScale && { reading: planReading(false) }),
      ...(uses.rewrites && { bySentence: true }),
    },
    profile: { ...NO_PROFILE, usualClaims: claims, mostClaims: claims },
  }
}

function scoringOf(calibration: Calibration, options: Options): Scoring {
  if (options.scorers || options.splitter) {
    throw new InputError(
      (option) =>
        `A calibration brings its own ${option('scorers')} and ${option('splitter')}. Leave those out.`,
    )
  }
  const { streaming, splitter, scorers, score, profile, provenance } = calibration
  return {
    streaming,
    splitter,
    scorers,
    fingerprint: contentHash({ splitter, scorers }),
    score,
    profile: { ...NO_PROFILE, usualClaims: profile.usualClaims, mostClaims: profile.mostClaims },
    ...(provenance.training > 0 && { learnedFrom: provenance.data }),
  }
}

/** With no one threshold to borrow, the sites compare how often an unfiltered answer fails. */
function auditOf(size: number, sites: number, calibration?: Calibration): FederationPlan['audit'] {
  if (sites < FEWEST_SITES || sites > MOST_SITES) {
    throw new InputError(
      (option) =>
        `An audit takes from ${FEWEST_SITES} to ${MOST_SITES} sites, and there are ${sites}. ` +
        `Leave out ${option('audit')}.`,
    )
  }
  const threshold = fixedThreshold.rule.safeParse(calibration?.rule).data?.threshold ?? '-inf'
  return { size, threshold }
}

/** Sites must describe claims alike without seeing each other's, so they borrow a learned score's layout and scales. */
export function requireLearned(score: ScoreModel): RankedModel {
  if (score.kind === 'logistic' || score.kind === 'boosted') return score
  throw new InputError(
    (option) =>
      `${option('learn')} starts from a calibration with a learned score. Leave out ${option('calibration')} for the starter, or fit one with ${option('combine', 'logistic')}.`,
  )
}

/** Fixes each site's rank and the server's, from the sizes alone. */
export function planFederation(catalog: Catalog, settings: FederationSettings): FederationPlan {
  const { calibration: given, ...rest } = settings
  const { given: own, resources } = takeResources(rest)
  const options = parseOptions(settingsSchema, own)
  const { sites, audit, learn, scorers: _scorers, splitter: _splitter, ...promise } = options
  const start = given ?? (learn ? 'starter' : undefined)
  const calibration = start && parseCalibration(catalog, start)
  if (learn && calibration) requireLearned(calibration.score)
  const sizes = Object.values(sites)
  const { siteRanks, serverRank, coverage } = ranksForSites(sizes, promise)
  const content = {
    ...promise,
    ...(calibration ? scoringOf(calibration, options) : plainScoring(catalog, options, resources)),
    sites: Object.keys(sites).map((name, at) => ({ name, size: sizes[at], rank: siteRanks[at] })),
    serverRank,
    coverage,
    ...(learn && { learning: 'due' as const }),
    // A calibration's threshold means nothing under new weights.
    ...(audit !== undefined && {
      audit: auditOf(audit, sizes.length, learn ? undefined : calibration),
    }),
  }
  return { kind: 'federation-plan', id: contentHash(content), ...content }
}

/** `where` names the file, and opens any error's message. */
export function parsePlan(value: unknown, where = 'plan'): FederationPlan {
  if (!planSchema.pick({ kind: true }).safeParse(value).success) {
    throw new InputError(`${where}: this is not a plan. Make one with "claimgate federate plan".`)
  }
  const plan = parseInput(planSchema, value, where)
  const { kind: _kind, id, ...content } = plan
  if (contentHash(content) === id) return plan
  throw new InputError(
    `${where}: this plan was changed after it was made. Use the original, or plan again.`,
  )
}
