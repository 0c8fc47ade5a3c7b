import { createLabelReader, type Spellings } from '../fields/labels.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import type { Dialect } from './dialect.ts'
import { readNative } from './native.ts'

const ERROR_TYPES = new Map<unknown, string[]>([
  ['N', ['false']],
  ['U', ['unverifiable']],
])

/**
 * Mohri and Hashimoto, "Language Models with Conformal Factuality Guarantees". Of their scores only
 * two are a model's own: the rest are sums, ranks, noise, or made from the label.
 */
export const conformalFactuality = annotatedClaims(
  'subclaim',
  { trueLabels: ['Y', 'S'], falseLabels: ['N', 'U'] },
  ({ 'frequency-score': frequency = null, 'gpt-score': gpt = null, annotation }) => ({
    scores: { frequency, gpt },
    errorTypes: ERROR_TYPES.get(annotation),
  }),
)

/**
 * Cherian, Gibbs and Candès, "Large Language Model Validity via Enhanced Conformal Prediction
 * Methods".
 */
export const conformalSafety = annotatedClaims(
  'message',
  { trueLabels: ['T', 'S'], falseLabels: ['F'] },
  () => ({}),
)

function annotatedClaims(
  textKey: string,
  spellings: Spellings,
  moreOf: (claim: JsonObject) => JsonObject,
): Dialect {
  const rewrite = (claim: unknown): unknown =>
    isObject(claim) ? { text: claim[textKey], label: claim.annotation, ...moreOf(claim) } : claim
  const claimsOf = ({ claims }: JsonObject): unknown[] => (Array.isArray(claims) ? claims : [])
  return {
    matches: (record) =>
      claimsOf(record).some((claim) => isObject(claim) && textKey in claim && !('label' in claim)),
    open(reading) {
      const theirs = { ...reading, readLabel: createLabelReader(spellings, reading.options) }
      return (record, where) => {
        const { 'original-output': response, ...rest } = record
        const claims = claimsOf(record).map(rewrite)
        return readNative({ response, ...rest, claims }, where, theirs)
      }
    },
  }
}
