import type { Split } from '../claims/claim.ts'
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

export function createSentenceSplitter(resources: Resources): Splitter {
  return {
    fingerprint: { name: 'sentences', version: 1 },
    split: ({ response }: AnswerText): Split => splitWithinLimits(response, resources),
    open: (options) => createClaimStream(splitLimitsOf(resources.limits), options),
  }
}

export function createGivenSplitter({ limits }: Resources): Splitter {
  return {
    fingerprint: { name: 'given', version: 1 },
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
        unchecked: uncovered(response, claims),
      }
    },
  }
}

export const sentenceSplitter: Definition<Splitter, 'sentences'> = {
  name: 'sentences',
  version: 1,
  uses: {},
  cost: 'cpu',
  create: createSentenceSplitter,
}

export const givenSplitter: Definition<Splitter, 'given'> = {
  name: 'given',
  version: 1,
  uses: { ownClaims: true },
  cost: 'cpu',
  create: createGivenSplitter,
}
