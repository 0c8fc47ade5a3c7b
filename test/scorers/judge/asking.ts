import { catalog } from '../../../src/catalog.ts'
import { createScorer } from '../../../src/core/catalog.ts'
import type { Resources } from '../../../src/core/resources.ts'
import { type AnswerText, noUsage, type Run } from '../../../src/core/scorer.ts'

export const TEXTS = ['It opened in spring.', 'A king built it.']
export const ANSWER = {
  prompt: 'Describe the harbour.',
  context: 'It opened in spring. Ferries call daily.',
  response: TEXTS.join(' '),
}

type Input = Partial<AnswerText> & { texts?: string[]; run?: Run }

/** Scores `TEXTS`, of which the context holds the first, unless told otherwise. */
export async function scoreWith(name: string, resources: Resources, input: Input = {}) {
  const { texts = TEXTS, run = { usage: noUsage() }, ...answer } = input
  const claims = texts.map((text) => ({ text }))
  return createScorer(catalog, { name }, resources).score(claims, { ...ANSWER, ...answer }, run)
}

export function memoryCache() {
  const entries = new Map<string, string>()
  return {
    entries,
    get: async (key: string) => entries.get(key),
    set: async (key: string, value: string) => void entries.set(key, value),
  }
}
