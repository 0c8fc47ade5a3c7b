import * as z from 'zod'
import { policySettingsSchema } from '../core/policy.ts'

export const ADAPT_METHODS = ['aci', 'agaci', 'bellman'] as const

export const captureSchema = z.strictObject({
  rate: z.number().min(0).max(1).describe('The share of answers to store, chosen at random.'),
  days: z.number().positive().max(3650).default(30).describe('How long each is stored.'),
  keepLabelled: z
    .boolean()
    .optional()
    .describe('Labelled answers never expire. It is set for new capture that names no `days`.'),
})

export const adaptSchema = z.strictObject({
  method: z.enum(ADAPT_METHODS).default('aci'),
  window: z
    .int()
    .min(10)
    .max(2000)
    .default(200)
    .describe('How many of the latest audits the threshold is chosen from.'),
  step: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe('How far one audit moves it (default: alpha / 10 for aci, 0.03 for bellman).'),
})

/** The settings that need a database. Each is off when absent or null. */
const monitoringSettings = {
  capture: captureSchema.nullish().describe('Stores a random sample of answers, for audits.'),
  adapt: adaptSchema.nullish().describe('Lets audits steer the threshold.'),
}

const upstreamSchema = z
  .string()
  .regex(
    /^[a-z0-9]+([_-][a-z0-9]+)*$/i,
    'expected the NAME of a CLAIMGATE_UPSTREAM_NAME_URL, not a URL',
  )
  .nullish()
  .describe(
    'The model to ask: the NAME of a CLAIMGATE_UPSTREAM_NAME_URL that the operator has set.',
  )

export type CaptureSettings = z.output<typeof captureSchema>
export type AdaptSettings = z.output<typeof adaptSchema>

/**
 * Labels are someone's work, so they are kept unless a period is asked for. A period that is already
 * in force is a guarantee about privacy, so a change that says nothing of it leaves it as it is.
 */
export function keepsLabelled(
  asked: z.input<typeof captureSchema>,
  before?: CaptureSettings | null,
): boolean {
  if (asked.keepLabelled !== undefined) return asked.keepLabelled
  if (asked.days !== undefined && asked.days !== before?.days) return false
  return before ? before.keepLabelled === true : true
}

/** A policy in a database can also capture, adapt and name its upstream. */
export const storedSettingsSchema = policySettingsSchema
  .extend({ ...monitoringSettings, upstream: upstreamSchema })
  .refine(({ adapt, capture }) => !adapt || (capture?.rate ?? 0) > 0, {
    path: ['adapt'],
    error: 'adapting needs random audits. Set "capture" with a rate above 0, or "adapt" to null',
  })

export type StoredSettings = z.output<typeof storedSettingsSchema>
