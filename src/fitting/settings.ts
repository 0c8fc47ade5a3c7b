import { type Resources, resourcesOf } from '../catalog.ts'
import type { Example } from '../core/example.ts'
import { atMostFalse, type Criterion, type CustomLoss, withinTolerance } from '../core/loss.ts'
import { type FitOptions, type FitOptionsInput, fitOptionsSchema } from '../core/options.ts'
import { parseInput } from '../errors.ts'
import { checkCombiner } from './learning/learn.ts'

export interface Progress {
  stage: string
  done: number
  total: number
}

/** What a fit takes besides its options: none of it is JSON, and none of it is stored. */
export interface Surroundings extends Resources {
  signal?: AbortSignal
  onProgress?: (progress: Progress) => void
  /** The name of the set, for the calibration's provenance. */
  set?: string
  /** Labelled examples from elsewhere, for the methods that can borrow. */
  borrowed?: readonly Example[]
  /** Promise that this loss stays within its tolerance, in place of counting false claims. */
  customLoss?: CustomLoss
}

export type FitSettings = FitOptionsInput & Surroundings

/** A fit's settings, parsed. */
export interface Request extends Surroundings {
  options: FitOptions
  resources: Resources
}

export function parseSettings(settings: FitSettings): Request {
  const { signal, onProgress, set, borrowed, customLoss, ...rest } = settings
  const resources = resourcesOf(settings)
  const given = Object.entries(rest).filter(
    ([name, value]) => value !== undefined && !(name in resources),
  )
  const options = parseInput(fitOptionsSchema, Object.fromEntries(given), 'Options')
  checkCombiner(options)
  return { options, resources, signal, onProgress, set, borrowed, customLoss }
}

export function criterionOf({ options, customLoss }: Request): Criterion {
  return customLoss ? withinTolerance(customLoss) : atMostFalse(options.maxFalse)
}
