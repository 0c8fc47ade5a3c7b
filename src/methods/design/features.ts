import { type Rated, readFirstScore } from '../../core/answer.ts'
import { InputError } from '../../errors.ts'
import { mean, standardDeviation } from '../../stats/summary.ts'

interface BuiltIn {
  /** Whether it is known, and final, at an answer's first claim. */
  streams: boolean
  of(answer: Rated): number | undefined
}

function extreme({ scores }: Rated, pick: (a: number, b: number) => number): number {
  return scores.reduce((found, score) => pick(found, score), scores[0] ?? 0)
}

const BUILT_IN: Record<string, BuiltIn> = {
  promptLength: { streams: true, of: ({ prompt }) => prompt.length },
  contextLength: { streams: true, of: ({ context }) => context.length },
  turn: { streams: true, of: ({ turn }) => turn },
  firstScore: { streams: true, of: readFirstScore },
  responseLength: {
    streams: false,
    of: ({ response, claims }) =>
      response.length || claims.reduce((length, { text }) => length + text.length, 0),
  },
  claimCount: { streams: false, of: ({ claims }) => claims.length },
  meanScore: { streams: false, of: ({ scores }) => mean(scores) },
  scoreSpread: { streams: false, of: ({ scores }) => standardDeviation(scores) },
  minScore: { streams: false, of: (answer) => extreme(answer, Math.min) },
  maxScore: { streams: false, of: (answer) => extreme(answer, Math.max) },
}

export const builtInFeatures = Object.keys(BUILT_IN)

const OWN_PREFIX = 'features.'

/** A number that the threshold may follow: `views`, `features.views`, `claimCount`, `views^2`. */
export interface Feature {
  /** As written, less its power. */
  name: string
  streams: boolean
  /** Undefined when the answer lacks it, or has something other than a number there. */
  of(answer: Rated): number | undefined
}

/** What the input itself says under this name. */
export function ownValue({ features = {} }: Rated, name: string): unknown {
  const key = name.startsWith(OWN_PREFIX) ? name.slice(OWN_PREFIX.length) : name
  return Object.hasOwn(features, key) ? features[key] : undefined
}

function asNumber(value: unknown): number | undefined {
  const isBlank = value === undefined || (typeof value === 'string' && value.trim() === '')
  return isBlank ? undefined : Number(value)
}

export function parseFeature(written: string): Feature {
  const [, name, power = '1'] = /^([^^]+)(?:\^([1-9]))?$/.exec(written) ?? []
  if (name === undefined) {
    throw new InputError(
      `Cannot read the feature "${written}". Write a name, or a name and a power from 1 to 9, as in views^2.`,
    )
  }
  const exponent = Number(power)
  const { streams, of }: BuiltIn = Object.hasOwn(BUILT_IN, name)
    ? BUILT_IN[name]
    : { streams: true, of: (answer) => asNumber(ownValue(answer, name)) }
  return {
    name,
    streams,
    of(answer) {
      const value = (of(answer) ?? Number.NaN) ** exponent
      return Number.isFinite(value) ? value : undefined
    },
  }
}

export function checkStreams(features: readonly Feature[]): void {
  const late = features.find(({ streams }) => !streams)
  if (!late) return
  const early = builtInFeatures.filter((name) => BUILT_IN[name].streams)
  throw new InputError(
    (option) =>
      `The feature "${late.name}" is known only when the answer is complete, so it cannot be used ` +
      `with ${option('streaming')}. Leave one of them out, or use your own features or ${early.join(', ')}.`,
  )
}

/** Refuses a feature that is a number in no example, which is a slip and not a gap in the data. */
export function checkPresent(feature: Feature, answers: readonly Rated[]): void {
  if (answers.some((answer) => feature.of(answer) !== undefined)) return
  const { name } = feature
  if (answers.some((answer) => ownValue(answer, name) !== undefined)) {
    throw new InputError(
      (option) =>
        `The feature "${name}" is not a number. To give each of its values the guarantee, use ${option('groups', name)}.`,
    )
  }
  const own = new Set(answers.flatMap(({ features = {} }) => Object.keys(features)))
  const choices = [...own, ...builtInFeatures].filter((choice) => choice !== name)
  throw new InputError(`No example has the feature "${name}". Choose from: ${choices.join(', ')}.`)
}

/** The input's own features whose names a built-in one takes. */
export function shadowed(features: readonly Feature[], answers: readonly Rated[]): string[] {
  return [...new Set(features.map(({ name }) => name))].filter(
    (name) =>
      Object.hasOwn(BUILT_IN, name) && answers.some((each) => ownValue(each, name) !== undefined),
  )
}
