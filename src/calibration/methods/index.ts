import { InputError } from '../../errors.ts'
import type { Method } from '../method.ts'
import { commonOptions, type FitOptions, flagOf } from '../options.ts'
import { conformalMethods } from './conformal/index.ts'

export const methods: Record<string, Method> = { ...conformalMethods }

/** The method that an option calls for when none is named. */
const IMPLIED_BY: [option: string, method: string][] = [
  ['retain', 'adaptive'],
  ['levels', 'adaptive'],
  ['groups', 'conditional'],
  ['features', 'conditional'],
]

export function methodNameOf(options: FitOptions): string {
  return options.method ?? IMPLIED_BY.find(([option]) => option in options)?.[1] ?? 'split'
}

export function methodNamed(name: string): Method {
  if (Object.hasOwn(methods, name)) return methods[name]
  throw new InputError(
    `There is no method "${name}". Choose from: ${Object.keys(methods).join(', ')}.`,
  )
}

/** The options that are set, but that the method would ignore. */
export function optionsIgnoredBy(method: Method, options: FitOptions): (keyof FitOptions)[] {
  return (Object.keys(options) as (keyof FitOptions)[]).filter(
    (option) => !(option in commonOptions) && !method.options.includes(option),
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
