import * as z from 'zod'
import { ascending } from '../stats/conformal.ts'
import { mean } from '../stats/summary.ts'
import type { Observed, Rated } from './answer.ts'
import { detectLanguage, detectScript } from './language.ts'

/** The least and the most that was seen of a number. */
export const rangeSchema = z.tuple([z.number(), z.number()])

export type Range = z.output<typeof rangeSchema>

/** What the examples were like, to notice an answer that is not. It holds none of their text. */
export const profileSchema = z.object({
  /** The generator models that wrote them. */
  models: z.array(z.string()),
  usualClaims: z.int(),
  mostClaims: z.int(),
  /** The writing systems that they are mainly in. */
  scripts: z.array(z.string()),
  /** The share that came with a context. */
  withContext: z.number(),
  /** The mean claim score of up to 300 calibrating answers, which traffic is tested against. */
  meanScores: z.array(z.number()).optional(),
  /** For up to 600 calibrating answers: the loss, and five numbers about the scores. Traffic's risk is estimated from them. */
  outcomes: z.array(z.array(z.number()).length(6)).optional(),
  /** The languages that could be told. */
  languages: z.array(z.string()).optional(),
  /** The characters in a prompt and its context together. Absent if no example had either. */
  sourceLength: rangeSchema.optional(),
  /** The latest turn of a conversation. An example that names none is at turn 0. */
  lastTurn: z.int().optional(),
  /** For each feature that is a number. */
  features: z.record(z.string(), rangeSchema).optional(),
})

export type Profile = z.output<typeof profileSchema>

/** An answer this many times longer than any example is far from them. */
const FAR = 2
const MOST_MEAN_SCORES = 300

const MOST_FEATURES = 100
/** A new answer like the examples often lies just outside their range, and seldom by this share. */
const MARGIN = 0.1
/** Lengths have a long tail, so theirs are ratios, with some characters to spare. */
const SOURCE_MARGIN = { shorter: 0.5, longer: 1.25, characters: 100 }

export function findRange(values: readonly number[]): Range {
  const sorted = ascending(values)
  return [sorted[0], sorted[sorted.length - 1]]
}

/** The range within which a feature still counts as like the examples'. */
export function widenRange([least, most]: Range): Range {
  const margin = MARGIN * (most - least)
  return [least - margin, most + margin]
}

const readText = ({ response, claims }: Observed): string => response || claims[0]?.text || ''

const measureSource = ({ prompt, context }: Observed): number => prompt.length + context.length

function findFeatureRanges(answers: readonly Observed[]): Record<string, Range> {
  const ranges = new Map<string, Range>()
  for (const [name, value] of answers.flatMap(({ features = {} }) => Object.entries(features))) {
    if (typeof value !== 'number') continue
    const [least, most] = ranges.get(name) ?? [value, value]
    ranges.set(name, [Math.min(least, value), Math.max(most, value)])
  }
  return Object.fromEntries(
    [...ranges].sort(([a], [b]) => (a < b ? -1 : 1)).slice(0, MOST_FEATURES),
  )
}

export function profileOf(answers: readonly Observed[]): Profile {
  const texts = answers.map(readText)
  const sourceLength = findRange(answers.map(measureSource))
  return {
    models: [...new Set(answers.flatMap(({ model }) => model || []))].sort(),
    usualClaims: Math.ceil(mean(answers.map(({ claims }) => claims.length))),
    scripts: [...new Set(texts.flatMap((text) => detectScript(text) ?? []))].sort(),
    mostClaims: ascending(answers.map(({ claims }) => claims.length)).at(-1) ?? 0,
    withContext: mean(answers.map(({ context }) => (context ? 1 : 0))),
    languages: [...new Set(texts.flatMap((text) => detectLanguage(text) ?? []))].sort(),
    ...(sourceLength[1] > 0 && { sourceLength }),
    lastTurn: findRange(answers.map(({ turn = 0 }) => turn))[1],
    features: findFeatureRanges(answers),
  }
}

export function meanScoresOf(answers: readonly Rated[]): number[] {
  return answers
    .filter(({ scores }) => scores.length > 0)
    .sort((a, b) => a.draw - b.draw)
    .slice(0, MOST_MEAN_SCORES)
    .map(({ scores }) => Number(mean(scores).toPrecision(4)))
    .sort((a, b) => a - b)
}

/** It names the feature and never its value, which came from the request and may reach a log. */
export function warnOfFeature(name: string): string {
  return `This answer's "${name}" is outside the range that the calibration's examples had.`
}

function warnOfLanguage(answer: Observed, { scripts, languages }: Profile): string | undefined {
  const text = readText(answer)
  const script = detectScript(text)
  if (script && scripts.length > 0 && !scripts.includes(script)) {
    return `This answer is in ${script} script, and no calibration example was.`
  }
  const language = languages?.length ? detectLanguage(text, languages) : undefined
  return language && `This answer seems to be in ${language}, and no calibration example was.`
}

function warnOfSource(answer: Observed, profile: Profile): string | undefined {
  if (!answer.context && profile.withContext === 1) {
    return 'This answer has no context, but every calibration example had one.'
  }
  if (!profile.sourceLength) return undefined
  const [least, most] = profile.sourceLength
  const { shorter, longer, characters } = SOURCE_MARGIN
  const length = measureSource(answer)
  if (length > longer * most + characters) {
    return (
      `This answer's source is longer than any calibration example's: those had at most ${most} ` +
      'characters of prompt and context. A longer source can seem to back a false claim.'
    )
  }
  if (length >= shorter * least - characters) return undefined
  return `This answer's source is far shorter than any calibration example's: those had at least ${least} characters of prompt and context.`
}

/** Ways in which an answer is unlike every example, so that the guarantee may not reach it. */
export function warningsFor(answer: Observed, profile: Profile): string[] {
  const warnings: string[] = []
  const { model, claims, turn = 0, features } = answer
  const { features: ranges = {} } = profile
  if (model && profile.models.length > 0 && !profile.models.includes(model)) {
    warnings.push(
      `This answer came from the model "${model}", which the calibration has not seen. ` +
        'Calibrate on its answers to be sure of the guarantee.',
    )
  }
  if (claims.length > FAR * profile.mostClaims) {
    warnings.push(
      `This answer is far longer than any calibration example: those had at most ${profile.mostClaims} claims.`,
    )
  }
  for (const warning of [warnOfLanguage(answer, profile), warnOfSource(answer, profile)]) {
    if (warning) warnings.push(warning)
  }
  if (profile.lastTurn !== undefined && turn > profile.lastTurn) {
    warnings.push(
      `This answer comes later in its conversation than any calibration example: none was past turn ${profile.lastTurn}. ` +
        'Calibrate on later turns too, each with its "turn".',
    )
  }
  for (const name in features) {
    const value = features[name]
    if (typeof value !== 'number' || !Object.hasOwn(ranges, name)) continue
    const [least, most] = widenRange(ranges[name])
    if (value < least || value > most) warnings.push(warnOfFeature(name))
  }
  return warnings
}
