import type { Method } from '../core/method.ts'
import { commonOptions, type FitOptions, flagOf } from '../core/options.ts'
import { InputError } from '../errors.ts'
import { conformalMethods } from './conformal/index.ts'
import { dependentMethods } from './dependent/index.ts'
import { riskMethods } from './risk/index.ts'

export const methods: Record<string, Method> = {
  ...conformalMethods,
  ...riskMethods,
  ...dependentMethods,
}

/** The options that are set, but that the method would ignore. */
export function optionsIgnoredBy(method: Method, options: FitOptions): (keyof FitOptions)[] {
  // Every method covers the default loss.
  const isMoot = (option: string): boolean => option === 'loss' && options.loss === 'any-false'
  return (Object.keys(options) as (keyof FitOptions)[]).filter(
    (option) => !(option in commonOptions) && !method.options.includes(option) && !isMoot(option),
  )
}

/** When none is named, the first method in the table that reads every option given. */
export function methodNameOf(options: FitOptions): string {
  if (options.method !== undefined) return options.method
  if (options.loss === 'false-share-kept') return 'rcps'
  const misses = (name: string): number => optionsIgnoredBy(methods[name], options).length
  return Object.keys(methods).reduce((best, name) => (misses(name) < misses(best) ? name : best))
}

export function methodNamed(name: string): Method {
  if (Object.hasOwn(methods, name)) return methods[name]
  throw new InputError(
    `There is no method "${name}". Choose from: ${Object.keys(methods).join(', ')}.`,
  )
}

/** An ignored option would leave the user believing in a promise that was never made. */
export function refuseOption(name: string, option: keyof FitOptions): never {
  const others = Object.keys(methods).filter((other) => methods[other].options.includes(option))
  throw new InputError(
    `The method "${name}" does not use ${flagOf(option)}. Leave it out, or choose a --method ` +
      `that does: ${others.join(', ')}.`,
  )
}
