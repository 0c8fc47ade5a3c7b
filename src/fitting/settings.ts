import { type Calibration, parseCalibration, type StarterName } from '../core/calibration.ts'
import { type Catalog, findMethod } from '../core/catalog.ts'
import type { Example } from '../core/example.ts'
import {
  atMostFalse,
  type Criterion,
  type CustomLoss,
  type LossOptions,
  withinTolerance,
} from '../core/loss.ts'
import type { DataNeeds, Method } from '../core/method.ts'
import { commonOptions, type Options } from '../core/options.ts'
import { type Plugin, parsePlugins } from '../core/plugin.ts'
import { type Resources, resourcesOf } from '../core/resources.ts'
import { InputError, parseOptions } from '../errors.ts'
import type { ClusterOptions } from '../methods/dependent/clusters.ts'
import type { TurnOptions } from '../methods/dependent/turns.ts'
import type { DesignOptions } from '../methods/design/design.ts'
import type { shownOptions } from '../methods/risk/shown.ts'
import { checkTakenScore } from './taken-score.ts'

/** The parsed options of a fit. Fitting itself reads these few of the methods' own. */
export type FitOptions = LossOptions &
  DesignOptions &
  ClusterOptions &
  TurnOptions &
  Options<typeof shownOptions>

/** How far a fit has come. */
export interface Progress {
  stage: string
  done: number
  total: number
}

/** What a fit takes besides its options: none of it is JSON, and none of it is stored. */
export interface FitContext extends Resources {
  /** Stops the fit. */
  signal?: AbortSignal
  /** Called as the work goes on. */
  onProgress?: (progress: Progress) => void
  /** The name of the set, for the calibration's provenance. */
  set?: string
  /** Labelled examples from elsewhere, for the methods that can borrow. */
  borrowed?: readonly Example[]
  /** Guarantee that this loss stays within its tolerance, in place of counting false claims. */
  customLoss?: CustomLoss
  /** Take over the splitter, scorers and score of this calibration or starter, so that every example calibrates. */
  scoreFrom?: Calibration | StarterName
}

/** A caller's settings before they are parsed. The catalogue's schema says which options exist. */
export interface RawSettings extends FitContext {
  scorers?: string | readonly (string | Plugin)[]
}

/** A fit's settings, parsed. */
export interface FitRequest extends FitContext {
  catalog: Catalog
  options: FitOptions
  resources: Resources
  scoreFrom?: Calibration
}

/** Parts the options from the resources. A plug-in among the `scorers` gives its name to the one, and itself to the other. */
export function takeResources(settings: RawSettings): { given: object; resources: Resources } {
  const resources = resourcesOf(settings)
  const given = Object.fromEntries(
    Object.entries(settings).filter(([name, value]) => value !== undefined && !(name in resources)),
  )
  if (Array.isArray(settings.scorers)) {
    const own = parsePlugins(
      settings.scorers.filter((each) => typeof each === 'object'),
      'scorers',
    )
    given.scorers = settings.scorers.map((each) => (own.includes(each) ? each.name : each))
    resources.plugins = [...(resources.plugins ?? []), ...own]
  }
  return { given, resources }
}

export function parseSettings<Settings extends RawSettings>(
  catalog: Catalog,
  settings: Settings,
): FitRequest {
  const { signal, onProgress, set, borrowed, customLoss, scoreFrom: from, ...rest } = settings
  const { given, resources } = takeResources(rest)
  const scoreFrom = from === undefined ? undefined : parseCalibration(catalog, from, 'scoreFrom')
  const taken = scoreFrom && { seed: scoreFrom.seed, streaming: scoreFrom.streaming }
  const options = parseOptions(catalog.options, { ...taken, ...given })
  checkCombiner(options)
  if (scoreFrom) checkTakenScore(options, scoreFrom)
  return { catalog, options, resources, signal, onProgress, set, borrowed, customLoss, scoreFrom }
}

export function criterionOf({ options, customLoss }: FitRequest): Criterion {
  return customLoss ? withinTolerance(customLoss) : atMostFalse(options.maxFalse)
}

/** The options that are set, but that the method would ignore. */
export function optionsIgnoredBy(
  method: Method,
  { catalog, options }: FitRequest,
): (keyof FitOptions)[] {
  // Every method covers these defaults.
  const isMoot = (option: string): boolean =>
    (option === 'loss' && options.loss === 'any-false') ||
    (option === 'among' && options.among === 'all')
  const isCommon = (option: string): boolean =>
    option in commonOptions || catalog.annotators.some((annotator) => option in annotator.options)
  return (Object.keys(options) as (keyof FitOptions)[]).filter(
    (option) => !isCommon(option) && !(option in method.options) && !isMoot(option),
  )
}

/** When none is named, the first method in the catalogue that reads every option given. */
export function chooseMethod(request: FitRequest): Method {
  const { catalog, options } = request
  if (options.method !== undefined) return findMethod(catalog, options.method)
  const misses = (method: Method): number => optionsIgnoredBy(method, request).length
  return (
    catalog.methods.find((method) => method.isDefaultFor?.(options)) ??
    catalog.methods.reduce((best, method) => (misses(method) < misses(best) ? method : best))
  )
}

export function dataNeeds(request: FitRequest): DataNeeds {
  return chooseMethod(request).data?.(request.options) ?? {}
}

/** An ignored option would leave the user believing in a guarantee that was never made. */
export function refuseOption({ methods }: Catalog, { name }: Method, ignored: string): never {
  const others = methods.filter(({ options }) => ignored in options).map((other) => other.name)
  throw new InputError(
    (option) =>
      `The method "${name}" does not use ${option(ignored)}. Leave it out, or choose a ` +
      `${option('method')} that does: ${others.join(', ')}.`,
  )
}

/** Refuses options that cannot work together. It needs no example, so it can run before scoring. */
export function checkCombiner({ combine, rule, streaming, maxCorrection }: FitOptions): void {
  if (rule === 'product' && streaming) {
    throw new InputError(
      (option) =>
        `${option('rule', 'product')} sorts all the claims of an answer, so it cannot be streamed. Leave out ` +
        `${option('rule', 'product')} or ${option('streaming')}.`,
    )
  }
  if (maxCorrection !== undefined && combine !== 'bounded') {
    throw new InputError(
      (option) =>
        `${option('maxCorrection')} is for ${option('combine', 'bounded')}. Add that, or leave it out.`,
    )
  }
}
