import { NEWEST_RULES, RULES_VERSIONS, type Split } from '../claims/claim.ts'
import { uncovered } from '../claims/markdown.ts'
import { createClaimStream } from '../claims/stream.ts'
import {
  checkAnswerSize,
  checkClaimCount,
  splitLimitsOf,
  splitWithinLimits,
} from '../core/limits.ts'
import type { Resources } from '../core/resources.ts'
import type { AnswerText, Definition, Splitter } from '../core/scorer.ts'
import { InputError } from '../errors.ts'

export function createSentenceSplitter(resources: Resources, version = NEWEST_RULES): Splitter {
  return {
    fingerprint: { name: 'sentences', version },
    rules: version,
    split: ({ response }: AnswerText): Split => splitWithinLimits(response, resources, version),
    open: (options) => createClaimStream(splitLimitsOf(resources.limits), { ...options, version }),
  }
}

export function createGivenSplitter({ limits }: Resources, version = NEWEST_RULES): Splitter {
  return {
    fingerprint: { name: 'given', version },
    rules: version,
    split({ response, claims }: AnswerText): Split {
      if (claims === undefined) {
        throw new InputError(
          (option) =>
            'The splitter "given" needs the input\'s own "claims", and this answer has none. ' +
            `Send them with it, or fit with ${option('splitter', 'sentences')} to filter plain text.`,
        )
      }
      checkClaimCount(claims.length, limits)
      checkAnswerSize(response || claims.map(({ text }) => text).join(''), limits)
      return {
        // Only these fields are passed on, so that no scorer can see a label.
        claims: claims.map(({ text, span, scores }) => ({
          text,
          ...(span && { span }),
          ...(scores && { scores }),
        })),
        unchecked: uncovered(response, claims, version),
      }
    },
  }
}

export const sentenceSplitters = RULES_VERSIONS.map(
  (version): Definition<Splitter, 'sentences'> => ({
    name: 'sentences',
    version,
    uses: {},
    cost: 'cpu',
    create: (resources) => createSentenceSplitter(resources, version),
  }),
)

export const givenSplitters = RULES_VERSIONS.map(
  (version): Definition<Splitter, 'given'> => ({
    name: 'given',
    version,
    uses: { ownClaims: true },
    cost: 'cpu',
    create: (resources) => createGivenSplitter(resources, version),
  }),
)
