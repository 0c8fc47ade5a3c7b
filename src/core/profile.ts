import { z } from 'zod'
import { ascending } from '../stats/conformal.ts'
import { mean } from '../stats/summary.ts'
import type { Observed, Rated } from './answer.ts'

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
})

export type Profile = z.output<typeof profileSchema>

/** An answer this many times longer than any example is far from them. */
const FAR = 2
const MOST_MEAN_SCORES = 300

const SCRIPTS = Object.entries({
  Latin: /\p{sc=Latin}/gu,
  Cyrillic: /\p{sc=Cyrillic}/gu,
  Greek: /\p{sc=Greek}/gu,
  Arabic: /\p{sc=Arabic}/gu,
  Hebrew: /\p{sc=Hebrew}/gu,
  Devanagari: /\p{sc=Devanagari}/gu,
  Thai: /\p{sc=Thai}/gu,
  Korean: /\p{sc=Hangul}/gu,
  'Chinese or Japanese': /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu,
})
const SCRIPT_SAMPLE = 200
const PLAIN_LATIN = /^[^a-z\u0250-\uffff]*[a-z][^\u0250-\u1fff\u2c00-\uffff]*$/i

/** The writing system of most letters at the start of an answer, if it has any. */
function scriptOf({ response, claims }: Observed): string | undefined {
  const start = (response || claims[0]?.text || '').slice(0, SCRIPT_SAMPLE)
  if (PLAIN_LATIN.test(start)) return 'Latin'
  const letters = start.match(/\p{L}/gu)?.length ?? 0
  return SCRIPTS.find(([, pattern]) => (start.match(pattern)?.length ?? 0) > letters / 2)?.[0]
}

export function profileOf(answers: readonly Observed[]): Profile {
  return {
    models: [...new Set(answers.flatMap(({ model }) => model || []))].sort(),
    usualClaims: Math.ceil(mean(answers.map(({ claims }) => claims.length))),
    scripts: [...new Set(answers.flatMap((answer) => scriptOf(answer) ?? []))].sort(),
    mostClaims: ascending(answers.map(({ claims }) => claims.length)).at(-1) ?? 0,
    withContext: mean(answers.map(({ context }) => (context ? 1 : 0))),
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

/** Ways in which an answer is unlike every example, so that the guarantee may not reach it. */
export function warningsFor(answer: Observed, profile: Profile): string[] {
  const warnings: string[] = []
  const { model, claims, context } = answer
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
  const script = scriptOf(answer)
  if (script && profile.scripts.length > 0 && !profile.scripts.includes(script)) {
    warnings.push(`This answer is in ${script} script, and no calibration example was.`)
  }
  if (!context && profile.withContext === 1) {
    warnings.push('This answer has no context, but every calibration example had one.')
  }
  return warnings
}
