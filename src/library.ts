// The public functions: each hands the built-in catalogue to the code that does the work.

import type { z } from 'zod'
import {
  type AnnotatedVerdict,
  catalog,
  type fitOptionsSchema,
  type MethodName,
  type ScorerName,
  type SplitterName,
} from './catalog.ts'
import { type Calibration, parseCalibration as parseWith } from './core/calibration.ts'
import { findScorer, findSplitter } from './core/catalog.ts'
import {
  type Gate as CoreGate,
  createGate as createGateWith,
  type GateOptions,
} from './core/gate.ts'
import type { Plugin } from './core/plugin.ts'
import type { Resources } from './core/resources.ts'
import type { Fingerprint, Traits } from './core/scorer.ts'
import type { BriefVerdict as CoreBrief, Verdict } from './core/verdict.ts'
import {
  type Comparison,
  type ComparisonSettings,
  compare as compareWith,
} from './fitting/choosing/compare.ts'
import { type Plan, type PlanOptions, plan as planWith } from './fitting/choosing/plan.ts'
import {
  type Evaluation,
  type EvaluationOptions,
  evaluate as evaluateWith,
  type Unlabelled,
} from './fitting/evaluation/evaluate.ts'
import {
  type ExportSettings,
  exportSite as exportSiteWith,
  summariseSite as summariseSiteWith,
} from './fitting/federation/export.ts'
import type { LearningSummary } from './fitting/federation/learning.ts'
import {
  type FederationPlan,
  type FederationSettings,
  planFederation as planFederationWith,
} from './fitting/federation/plan.ts'
import type { SiteSummary } from './fitting/federation/summary.ts'
import { fit as fitWith } from './fitting/fit.ts'
import type { Examples } from './fitting/select.ts'
import type { FitContext } from './fitting/settings.ts'
import { type Replay, type ReplaySettings, replay as replayWith } from './monitoring/replay.ts'

/** Offers the built-in names for completion, and takes any other. */
type Named<Name> = Name | (string & {})
type List<Item = string> = string | readonly Item[]
type Given = z.input<typeof fitOptionsSchema>

/** The options of a fit, once parsed. */
export type FitOptions = z.output<typeof fitOptionsSchema>

/** The options of a fit as the command line and the admin API take them too. A list may be one string with commas. */
export interface FitOptionsInput
  extends Omit<Given, 'method' | 'splitter' | 'scorers' | 'groups' | 'features' | 'clusters'> {
  /** How the threshold is fitted. By default, the simplest method that reads every option given. */
  method?: Named<MethodName>
  /** How an answer is cut into claims. By default `sentences`, or `given` if the claims need that. */
  splitter?: Named<SplitterName>
  /** What judges each claim: built-in names, or your own from `defineScorer`. By default, the scores that all claims carry, else `grounding`. */
  scorers?: Named<ScorerName> | readonly (Named<ScorerName> | Plugin)[]
  /** Fields whose every group gets the guarantee by itself, such as `group` or `model`. */
  groups?: List
  /** Numbers that the threshold may follow: the input's own, or such as `claimCount`. */
  features?: List
  /** Fields whose examples count as one, such as `conversation` or `user`; or `auto`. */
  clusters?: List
}

export interface Gate extends CoreGate {
  /** Bad input throws. A scorer that fails does not: the verdict says what happened. */
  filter(...request: Parameters<CoreGate['filter']>): Promise<AnnotatedVerdict>
}

/** A verdict that is safe to send beside the filtered answer: it holds no removed text. */
export type BriefVerdict = CoreBrief & Omit<AnnotatedVerdict, keyof Verdict>

export type FitSettings = FitOptionsInput & FitContext
/** `method` may name several, with commas, to see them side by side. */
export type EvaluationSettings = FitSettings & EvaluationOptions & Unlabelled
export type PlanSettings = FitSettings & PlanOptions

/**
 * Learns where to cut from labelled examples. The same examples and settings give the same
 * calibration, which is plain JSON and holds none of their text.
 *
 * @example
 * const calibration = await fit(examples, { alpha: 0.1 })
 * await writeFile('calibration.json', JSON.stringify(calibration))
 */
export function fit(examples: Examples, settings: FitSettings = {}): Promise<Calibration> {
  return fitWith(catalog, examples, settings)
}

/**
 * Makes the filter of a calibration. Make it once, and use it for every answer. It throws if a
 * scorer, prompt or judge is not the one that was calibrated.
 *
 * @example
 * const gate = createGate({ calibration })
 * const verdict = await gate.filter({ prompt, response, context })
 * console.log(verdict.text, verdict.guarantee?.statement)
 */
export function createGate(options: GateOptions): Gate {
  return createGateWith(catalog, options)
}

/**
 * Shows what a fit would cost, by fitting and testing on many random splits of the examples.
 *
 * @example
 * const { coverage, retention } = await evaluate(examples, { alpha: 0.1 })
 */
export function evaluate(
  examples: Examples,
  settings: EvaluationSettings = {},
): Promise<Evaluation> {
  return evaluateWith(catalog, examples, settings)
}

/**
 * Says how many labels a promise needs and, given examples, what each method would keep.
 *
 * @example
 * const { needed, recommended } = await plan(undefined, { alpha: 0.05 })
 */
export function plan(examples?: Examples, settings: PlanSettings = {}): Promise<Plan> {
  return planWith(catalog, examples, settings)
}

/**
 * Tests whether one calibration does better than another, on examples that neither has seen.
 *
 * @example
 * const { winner } = await compare([live, candidate], examples)
 */
export function compare(
  calibrations: readonly [Calibration, Calibration],
  examples: Examples,
  settings: ComparisonSettings = {},
): Promise<Comparison> {
  return compareWith(catalog, calibrations, examples, settings)
}

/**
 * Runs a labelled history, in its order, past a fixed threshold and past adaptive ones.
 *
 * @example
 * const { tracks } = await replay(calibration, history, { auditRate: 0.2 })
 */
export function replay(
  calibration: Calibration,
  examples: Examples,
  settings: ReplaySettings = {},
): Promise<Replay> {
  return replayWith(catalog, calibration, examples, settings)
}

/** Checks that a value is a calibration that this release can read. `where` opens any error's message. */
export function parseCalibration(value: unknown, where?: string): Calibration {
  return parseWith(catalog, value, where)
}

/** Fixes what several sites must agree on, before any of them looks at a score. */
export function planFederation(settings: FederationSettings): FederationPlan {
  return planFederationWith(catalog, settings)
}

/** Scores a site's examples where they are. The summary may leave the site, and the notes need not. */
export function exportSite(
  examples: Examples,
  settings: ExportSettings,
): Promise<{ summary: SiteSummary; notes: string[] }> {
  return exportSiteWith(catalog, examples, settings)
}

/** For a plan with `learn`: sums over half of a site's examples, for `learnFromSites`. They hold no text. */
export function summariseSite(
  examples: Examples,
  settings: ExportSettings,
): Promise<LearningSummary> {
  return summariseSiteWith(catalog, examples, settings)
}

/** What a calibration's splitter and scorers say of themselves, the splitter first. */
export function describeParts(
  { splitter, scorers }: Calibration,
  resources: Resources,
): (Traits & { name: string; fingerprint: Fingerprint })[] {
  return [
    { ...findSplitter(catalog, splitter), name: splitter.name, fingerprint: splitter },
    ...scorers.map((scorer) => ({
      ...findScorer(catalog, scorer, resources),
      name: scorer.name,
      fingerprint: scorer,
    })),
  ]
}
