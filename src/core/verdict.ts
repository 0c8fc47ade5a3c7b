import { z } from 'zod'
import { spanSchema } from './example.ts'
import { guaranteeSchema } from './guarantee.ts'
import { thresholdSchema } from './threshold.ts'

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
