import * as z from 'zod'
import { settleLabels } from '../core/answer.ts'
import { type Calibration, parseCalibration } from '../core/calibration.ts'
import type { Catalog } from '../core/catalog.ts'
import { type Decision, loadCalibration } from '../core/decider.ts'
import { count } from '../core/guarantee.ts'
import { InputError, parseOptions, ScorerError } from '../errors.ts'
import { observeAll } from '../fitting/prepare.ts'
import { type Examples, hashExamples, selectExamples } from '../fitting/select.ts'
import { type FitContext, parseSettings } from '../fitting/settings.ts'
import { obstacleToAudits } from './audit.ts'
import { ADAPT_METHODS, adaptSchema } from './settings.ts'
import { runTrack, type Track } from './track.ts'

const replayOptionsSchema = adaptSchema
  .omit({ method: true })
  .strip()
  .extend({
    /** The ways of adapting to set beside the fixed threshold. */
    adapt: z.array(z.enum(ADAPT_METHODS)).default([...ADAPT_METHODS]),
    auditRate: z.number().gt(0).max(1).default(1),
    delay: z.int().nonnegative().default(0),
    seed: z.int().default(0),
  })

export type ReplaySettings = z.input<typeof replayOptionsSchema> & FitContext

export interface Replay {
  calibration: string
  answers: number
  /** The failure rate that the guarantee allows. */
  alpha: number
  /** The fixed threshold first. */
  tracks: Track[]
  notes: string[]
}

/** What the calibration decides for each labelled example. This is the costly part of a replay. */
export async function decideHistory(
  catalog: Catalog,
  calibration: Calibration,
  examples: Examples,
  context: FitContext = {},
): Promise<{ decisions: Decision[]; notes: string[] }> {
  const request = parseSettings(catalog, context)
  const { labelled, notes } = await selectExamples(examples, request.options, false)
  const loaded = loadCalibration(catalog, calibration, request.resources)
  const observations = await observeAll(labelled, loaded.observer, request)
  const decisions = observations.flatMap(({ answer, failures }) => {
    if (answer.claims.length === 0) return []
    try {
      const claims = settleLabels(answer.claims, 'label', 'false')
      return loaded.decide({ answer: { ...answer, claims }, failures })
    } catch (error) {
      if (error instanceof ScorerError) return []
      throw error
    }
  })
  if (decisions.length < labelled.length) {
    const left = count(labelled.length - decisions.length, 'example')
    notes.push(`Left out ${left} with no claim that could be scored.`)
  }
  if (hashExamples(labelled) === calibration.provenance.data) {
    notes.push('The calibration was fitted on these very examples, so they flatter it.')
  }
  return { decisions, notes }
}

/** Runs a labelled history, in its order, past a fixed threshold and past adaptive ones. */
export async function replay(
  catalog: Catalog,
  given: Calibration,
  examples: Examples,
  settings: ReplaySettings = {},
): Promise<Replay> {
  const calibration = parseCalibration(catalog, given)
  const { adapt, window, step, ...auditing } = parseOptions(replayOptionsSchema, settings)
  const obstacle = obstacleToAudits(calibration)
  if (obstacle) throw new InputError(`${obstacle} Use an evaluation in place of a replay.`)
  const rest = Object.entries(settings).filter(([name]) => !(name in replayOptionsSchema.shape))
  const { decisions, notes } = await decideHistory(
    catalog,
    calibration,
    examples,
    Object.fromEntries(rest),
  )
  if (decisions.length === 0) {
    throw new InputError('No example has labelled claims, so there is nothing to replay.')
  }
  const tracks = [undefined, ...adapt].map((method) =>
    runTrack(calibration, decisions, auditing, method && { method, window, step }),
  )
  const alpha = Number((1 - calibration.guarantee.level).toFixed(12))
  return { calibration: calibration.id, answers: decisions.length, alpha, tracks, notes }
}
