import { type Command, InvalidArgumentError, Option } from 'commander'
import * as z from 'zod'
import { fitOptionsSchema } from '../catalog.ts'
import { commonOptions } from '../core/options.ts'
import { spellAsFlag } from '../errors.ts'
import type { FitOptionsInput } from '../library.ts'

type Described = Exclude<z.core.JSONSchema._JSONSchema, boolean>

const schema = z.toJSONSchema(fitOptionsSchema)
const described = Object.entries(schema.properties ?? {}) as [string, Described][]

export function parseNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text)
  throw new InvalidArgumentError('Expected a number, such as 0.1 or 5.')
}

/** `a=0.1,b=0.2`. A value that reads as a number is one. */
function parsePairs(text: string): Record<string, string | number> {
  const pairs = text.split(',').map((pair) => {
    const [, name, value] = /^(.+)=([^=]+)$/.exec(pair.trim()) ?? []
    if (name === undefined) throw new InvalidArgumentError('Expected name=value,name=value.')
    return [name, Number.isNaN(Number(value)) ? value : Number(value)]
  })
  return Object.fromEntries(pairs)
}

function optionsFor(name: string, { type, description = '', ...rest }: Described): Option[] {
  const flag = spellAsFlag(name)
  const help =
    rest.default === undefined || rest.default === false
      ? description
      : `${description} (default: ${rest.default})`
  switch (type) {
    case 'boolean':
      return [new Option(flag, help), new Option(flag.replace('--', '--no-')).hideHelp()]
    case 'number':
    case 'integer':
      return [new Option(`${flag} <number>`, help).argParser(parseNumber)]
    case 'array':
      return [new Option(`${flag} <a,b>`, help)]
    case 'object':
      return [new Option(`${flag} <name=value,…>`, help).argParser(parsePairs)]
    default:
      return [new Option(`${flag} <name>`, rest.enum ? `${rest.enum.join(', ')}. ${help}` : help)]
  }
}

/** One flag for each option of the schema, so that the two cannot drift apart. */
export function addFitFlags(command: Command, only?: readonly string[]): Command {
  for (const [name, property] of described) {
    if (only && !only.includes(name)) continue
    const heading = only || name in commonOptions ? 'Fitting:' : 'For some methods:'
    for (const option of optionsFor(name, property)) command.addOption(option.helpGroup(heading))
  }
  return command
}

/** Picks the fit options out of a command's flags. The fit validates them. */
export function fitOptionsFrom(flags: object): FitOptionsInput {
  return Object.fromEntries(
    Object.entries(flags).filter(([name]) => name in fitOptionsSchema.shape),
  )
}
