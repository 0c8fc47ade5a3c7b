import * as z from 'zod'

const count = z.int().positive()
const name = z.string().min(1).optional()

export const serviceUrlSchema = z.url({
  protocol: /^https?$/,
  error: 'expected a URL such as http://127.0.0.1:11434/v1',
})

export const formatSchema = z.enum(['json_schema', 'json_object', 'text'])

const callSettingsSchema = z.object({
  model: name,
  timeoutMs: count.max(3_600_000).default(30_000),
  retries: z.int().nonnegative().default(2),
  concurrency: count.default(8),
  pieceSize: count.default(40),
})

const address = {
  url: serviceUrlSchema,
  key: z.string().optional(),
  fetch: z.custom<typeof fetch>((value) => typeof value === 'function').optional(),
}

export const remoteSettingsSchema = callSettingsSchema.extend(address)

export const judgeSettingsSchema = callSettingsSchema.extend({
  embeddingModel: name,
  samples: count.default(5),
})

export const endpointSettingsSchema = judgeSettingsSchema.extend({
  ...address,
  sampleModel: name,
  temperature: z.number().nonnegative().nullable().default(0),
  maxTokens: count.optional(),
  maxCompletionTokens: count.optional(),
  format: formatSchema.default('json_schema'),
})

export type JudgeSettings = z.output<typeof judgeSettingsSchema>
export type EndpointSettings = z.output<typeof endpointSettingsSchema>
export type RemoteSettings = z.output<typeof remoteSettingsSchema>
