import { z } from 'zod'

export const policySettingsSchema = z.strictObject({
  mode: z
    .enum(['enforce', 'shadow'])
    .default('enforce')
    .describe('`shadow` changes nothing, and records what it would have removed.'),
  fallback: z
    .string()
    .default('I could not verify an answer to this.')
    .describe('The text shown when nothing could be kept.'),
  onFailure: z
    .enum(['withhold', 'pass'])
    .default('withhold')
    .describe('When an answer cannot be checked, `pass` sends it on, marked unchecked.'),
  explain: z
    .boolean()
    .default(false)
    .describe('Whether a request may ask for the claims, removed ones included.'),
  reasoning: z
    .enum(['remove', 'pass'])
    .default('remove')
    .describe("`pass` sends the model's reasoning on, marked unchecked."),
  jsonFields: z
    .array(z.string())
    .default([])
    .describe('For JSON output, the string fields to filter.'),
})

export type PolicySettings = z.output<typeof policySettingsSchema>
