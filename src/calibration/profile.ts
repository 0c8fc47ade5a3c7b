import { z } from 'zod'
import { ascending } from '../stats/conformal.ts'
import { mean } from '../stats/summary.ts'
import type { Observed } from './answer.ts'

/** What the examples were like, to notice an answer that is not. It holds none of their text. */
export const profileSchema = z.object({
  /** The generator models that wrote them. */
  models: z.array(z.string()),
  mostClaims: z.int(),
  /** The share that came with a context. */
  withContext: z.number(),
})

export type Profile = z.output<typeof profileSchema>

/** An answer this many times longer than any example is far from them. */
const FAR = 2

export function profileOf(answers: readonly Observed[]): Profile {
  return {
    models: [...new Set(answers.flatMap(({ model }) => model || []))].sort(),
    mostClaims: ascending(answers.map(({ claims }) => claims.length)).at(-1) ?? 0,
    withContext: mean(answers.map(({ context }) => (context ? 1 : 0))),
  }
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
  if (!context && profile.withContext === 1) {
    warnings.push('This answer has no context, but every calibration example had one.')
  }
  return warnings
}
