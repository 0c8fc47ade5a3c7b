import { z } from 'zod'

export const policySettingsSchema = z.strictObject({
  /** `shadow` changes nothing: the verdict is `unchecked`, and counts what would have been removed. */
  mode: z
    .enum(['enforce', 'shadow'])
    .default('enforce')
    .describe('`shadow` changes nothing, and records what it would have removed.'),
  /** The text shown when nothing could be kept. */
  fallback: z
    .string()
    .default('I could not verify an answer to this.')
    .describe('The text shown when nothing could be kept.'),
  /** An answer that cannot be checked is withheld (the default), or passed on as `unchecked`. */
  onFailure: z
    .enum(['withhold', 'pass'])
    .default('withhold')
    .describe('When an answer cannot be checked, `pass` sends it on, marked unchecked.'),
  /** An answer unlike the calibration's examples gets `warnings` (the default), or is withheld too. */
  onUnusual: z
    .enum(['warn', 'withhold'])
    .default('warn')
    .describe("What happens to an answer that is unlike the calibration's examples."),
  /** For the proxy and the middleware: whether a request may ask for the claims, removed ones too. */
  explain: z
    .boolean()
    .default(false)
    .describe('Whether a request may ask for the claims, removed ones included.'),
  /** For a model's whole reply: its reasoning is removed (the default), or passed on unchecked. */
  reasoning: z
    .enum(['remove', 'pass'])
    .default('remove')
    .describe("`pass` sends the model's reasoning on, marked unchecked."),
  /** For the proxy and the middleware: the string fields to filter in JSON output. */
  jsonFields: z
    .array(z.string())
    .default([])
    .describe('For JSON output, the string fields to filter.'),
})

export type PolicySettings = z.output<typeof policySettingsSchema>
