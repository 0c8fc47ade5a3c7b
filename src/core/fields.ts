import type { Example } from './example.ts'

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
