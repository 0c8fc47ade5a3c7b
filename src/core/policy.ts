import { z } from 'zod'
import { createHelm, type Helm, type Steering } from '../monitoring/adapting.ts'
import { monitoringSettings } from '../monitoring/settings.ts'
import type { Calibration } from './calibration.ts'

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

/** A policy in a database can also capture and adapt. */
export const storedSettingsSchema = policySettingsSchema
  .extend(monitoringSettings)
  .refine(({ adapt, capture }) => !adapt || (capture?.rate ?? 0) > 0, {
    path: ['adapt'],
    error: 'adapting needs random audits. Set "capture" with a rate above 0, or "adapt" to null',
  })

export type StoredSettings = z.output<typeof storedSettingsSchema>

export interface Policy {
  name: string
  settings: StoredSettings
  /** Absent until one is activated. */
  calibration?: Calibration
  /** Present when it adapts. */
  steering?: Steering
}

export function helmOf({ calibration, settings: { adapt }, steering }: Policy): Helm | undefined {
  return calibration && adapt && steering ? createHelm(calibration, adapt, steering) : undefined
}
