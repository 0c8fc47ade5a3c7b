import { z } from 'zod'
import type { Edit, Rendering, Unchecked } from '../claims/claim.ts'
import { keeps } from './answer.ts'
import type { Calibration } from './calibration.ts'
import type { Decision } from './decider.ts'
import { spanSchema } from './example.ts'
import { guaranteeSchema } from './guarantee.ts'
import { reasonFor } from './observer.ts'
import type { PolicySettings } from './policy.ts'
import { warningsFor } from './profile.ts'
import type { JudgeUsage } from './scorer.ts'
import { thresholdSchema, writeThreshold } from './threshold.ts'

export const verdictSchema = z.object({
  id: z.string().optional(),
  status: z.enum(['checked', 'withheld', 'unchecked']),
  /** Why the answer was withheld or left unchecked. It never quotes the answer. */
  reason: z.string().optional(),
  text: z.string(),
  calibration: z.string().optional(),
  threshold: thresholdSchema.optional(),
  kept: z.int(),
  removed: z.int(),
  /** Absent when the answer is unchecked. */
  guarantee: guaranteeSchema.optional(),
  claims: z.array(
    z.object({
      text: z.string(),
      span: spanSchema.optional(),
      score: z.number(),
      kept: z.boolean(),
    }),
  ),
  /** Parts that went out without a check, such as code blocks. */
  unchecked: z.array(z.object({ kind: z.string(), span: spanSchema.optional() })).optional(),
  /** Signs that this answer is unlike the calibration's examples. */
  warnings: z.array(z.string()).optional(),
  judge: z
    .object({
      calls: z.int(),
      promptTokens: z.int(),
      completionTokens: z.int(),
      milliseconds: z.number(),
    })
    .optional(),
})

export type Verdict = z.output<typeof verdictSchema>

/** A verdict that is safe to send beside the filtered answer: it holds none of the text. */
export type BriefVerdict = Omit<Verdict, 'text' | 'claims'>

export function brief({ text: _text, claims: _claims, ...rest }: Verdict): BriefVerdict {
  return rest
}

/** A verdict, with the edits that turn the answer into its text. */
export interface Outcome {
  verdict: Verdict
  edits: readonly Edit[]
}

/** What a verdict depends on besides the answer. */
export interface Rules extends Pick<PolicySettings, 'fallback' | 'onFailure'> {
  calibration?: Calibration
}

/** An answer that has been decided on and rendered, whether whole or as it arrived. */
export interface Decided {
  response: string
  decision: Decision
  rendering: Rendering
  unchecked: Unchecked[]
}

export function passes({ answer, threshold }: Decision, from = 0): boolean[] {
  return answer.scores.slice(from).map((score) => keeps(score, threshold))
}

/** The answer goes out as it came, and nothing is promised. */
export function leftUnchecked(response: string, reason: string, { calibration }: Rules): Outcome {
  const verdict: Verdict = {
    status: 'unchecked',
    reason,
    text: response,
    ...(calibration && { calibration: calibration.id }),
    kept: 0,
    removed: 0,
    claims: [],
  }
  return { verdict, edits: [] }
}

function withhold(response: string, verdict: Verdict, { fallback }: Rules): Outcome {
  return {
    verdict: { ...verdict, status: 'withheld', text: fallback },
    edits: [{ span: [0, response.length], text: fallback }],
  }
}

/** The answer could not be checked, so the policy's `onFailure` decides. */
export function failed(response: string, error: unknown, rules: Rules): Outcome {
  const outcome = leftUnchecked(response, reasonFor(error), rules)
  return rules.onFailure === 'pass' ? outcome : withhold(response, outcome.verdict, rules)
}

export function decided(
  { response, decision, rendering, unchecked }: Decided,
  rules: Required<Rules>,
): Outcome {
  const { answer, threshold, guarantee, reason } = decision
  if (answer.claims.length === 0 && unchecked.length > 0) {
    const outcome = leftUnchecked(response, 'The answer has no claim to check.', rules)
    outcome.verdict.unchecked = unchecked
    return outcome
  }
  const passed = passes(decision)
  for (const index of rendering.orphans) passed[index] = false
  const kept = passed.filter(Boolean).length
  const verdict: Verdict = {
    status: 'checked',
    text: rendering.text,
    calibration: rules.calibration.id,
    threshold: writeThreshold(threshold),
    kept,
    removed: passed.length - kept,
    guarantee,
    claims: answer.claims.map(({ text, span }, index) => {
      const score = answer.scores[index]
      return span
        ? { text, span, score, kept: passed[index] }
        : { text, score, kept: passed[index] }
    }),
  }
  const warnings = warningsFor(answer, rules.calibration.profile)
  if (warnings.length > 0) verdict.warnings = warnings
  if (kept === 0 && passed.length > 0) {
    verdict.reason = reason ?? 'No claim scored above the threshold.'
    return withhold(response, verdict, rules)
  }
  if (unchecked.length > 0) verdict.unchecked = unchecked
  return { verdict, edits: rendering.edits }
}

/** Adds the answer's id, and what the judge spent on it. */
export function signed(outcome: Outcome, id: string | undefined, usage: JudgeUsage): Outcome {
  if (id !== undefined) outcome.verdict = { id, ...outcome.verdict }
  if (usage.calls > 0) outcome.verdict.judge = usage
  return outcome
}
