import * as z from 'zod'

/** Exports write null for an empty cell; it means the same as leaving the field out. */
function optional<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => value ?? undefined, schema.optional()).optional()
}

function withoutNulls(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  if (!Object.values(value).includes(null)) return value
  return Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== null))
}

const name = z.preprocess((value) => (typeof value === 'number' ? `${value}` : value), z.string())
const offset = z.int().nonnegative()
const truth = z.boolean('expected true or false')

export const spanSchema = z
  .tuple([offset, offset])
  .refine(([start, end]) => start <= end, 'a span is [start, end], with start no later than end')

export const claimSchema = z.object({
  text: z.string(),
  span: optional(spanSchema),
  label: optional(truth).describe('The reference truth. Absent when unknown.'),
  judge: optional(truth).describe("A model's second opinion."),
  scores: optional(z.preprocess(withoutNulls, z.record(z.string(), z.number()))),
  errorTypes: optional(z.array(z.string())),
})

/** What a request may say about its answer, besides the text. */
export const circumstancesSchema = z.object({
  /** The sources that the answer should agree with. */
  context: optional(z.string()),
  /** The kind of answer, for a guarantee by group. */
  group: optional(z.union([name, z.array(name)], 'expected a name or a list of names')),
  /** Names the conversation that the answer belongs to. */
  conversation: optional(name),
  /** Its place in that conversation, from 0. */
  turn: optional(offset),
  user: optional(name),
  /** Anything else that a guarantee may be by, or that a threshold may follow. */
  features: optional(
    z.preprocess(
      withoutNulls,
      z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])),
    ),
  ),
})

export const exampleFieldsSchema = circumstancesSchema.extend({
  id: optional(name),
  /** The question that was asked. */
  prompt: optional(z.string()),
  /** The answer to check. */
  response: optional(z.string()),
  /** Other answers to the same request. */
  samples: optional(z.array(z.string())),
  reference: optional(z.string()).describe('A correct answer, for a judge to label against.'),
  /** The model that wrote the answer. */
  model: optional(z.string()),
  labelledBy: optional(z.string()).describe(
    'Who gave `label`: "model" or "model:NAME" if a model.',
  ),
  /** Marks an answer that was labelled the short way: the id of the calibration whose score chose the claims to ask about. */
  labelledFor: optional(z.string()).describe(
    'For the short way of labelling: the calibration whose score chose the claims to label.',
  ),
  /** A reviewer saw it and put it off. In a fit, whatever in it has no label counts as false. */
  putOff: optional(truth).describe('A reviewer put it off, so what has no label counts as false.'),
  /** The answer's claims. To fit, give each a `label`: true if it is true. */
  claims: optional(z.array(claimSchema)),
  /** In place of labels: the false spans of a response that was reviewed in full. */
  errors: optional(z.array(spanSchema)).describe('The false spans of a fully reviewed response.'),
})

export const exampleSchema = exampleFieldsSchema.check(({ value, issues }) => {
  const report = (path: PropertyKey[], message: string): void => {
    issues.push({ code: 'custom', input: value, path, message })
  }
  const { response, claims, errors } = value
  if (response === undefined && claims === undefined) {
    return report(['response'], 'an example needs "response" or "claims"')
  }
  const length = response?.length ?? 0
  const pastEnd = `it ends past the response, which has ${length} UTF-16 units`
  errors?.forEach((span, index) => {
    if (span[1] > length) report(['errors', index], pastEnd)
  })
  claims?.forEach(({ span }, index) => {
    if (span && length > 0 && span[1] > length) report(['claims', index, 'span'], pastEnd)
  })
})

/** An answer, with labels if it is to calibrate. Only `response` or `claims` is needed. */
export type Example = z.output<typeof exampleSchema>
export type ExampleClaim = z.output<typeof claimSchema>
export type Circumstances = z.output<typeof circumstancesSchema>

/** People also write the model's own name, such as "gpt-4o" or "openai/o3". */
const MODEL_NAME =
  /^(?:model|judge|llm|ai)\b|(?:^|[/:])(?:(?:chat)?gpt|o\d\b|claude[- ]?(?:\d|opus|sonnet|haiku)|gemini|gemma[- ]?\d|llama|mi[sx]tral|qwen|deepseek)/i

export function isModelLabelled({ labelledBy }: Pick<Example, 'labelledBy'>): boolean {
  return MODEL_NAME.test(labelledBy ?? '')
}

const OWN_FIELDS = ['group', 'model', 'conversation', 'turn', 'user', 'labelledBy'] as const

export type Fielded = Pick<Example, (typeof OWN_FIELDS)[number] | 'features'>

/** The groups that a field puts an answer in: one of the example's own, or one of its features. */
export function valuesOf(answer: Fielded, field: string): string[] {
  const own = OWN_FIELDS.find((name) => name === field)
  const name = field.replace(/^features\./, '')
  const { features = {} } = answer
  const value = (own && answer[own]) ?? (Object.hasOwn(features, name) ? features[name] : undefined)
  if (value === undefined) return []
  return Array.isArray(value) ? [...new Set(value)] : [String(value)]
}
