import type { Claim } from '../claims/claim.ts'
import { ScorerError } from '../errors.ts'
import { wordSupport } from './grounding.ts'
import type { AnswerText, Run, Scorer, Signals } from './scorer.ts'

const SAMPLES_WANTED = 5

async function samplesFor(answer: Pick<AnswerText, 'samples'>, run: Run): Promise<string[]> {
  const samples = answer.samples?.length ? answer.samples : await run.resample?.()
  if (samples?.length) return [...samples]
  throw new ScorerError(
    'The consistency scorer needs other answers to the same request, and there are none. ' +
      'Give the example "samples", or filter through the proxy, which asks the model for them.',
  )
}

function compare(claims: readonly Claim[], samples: readonly string[]): Signals {
  const supports = samples.map(wordSupport)
  return claims.map(({ text }) => [
    supports.reduce((sum, support) => sum + support(text), 0) / supports.length,
  ])
}

/** Scores each claim by how well other answers to the same request agree with it. */
export function createConsistency(): Scorer {
  return {
    fingerprint: { name: 'consistency', version: 1 },
    signals: ['consistency'],
    fallible: true,
    samples: SAMPLES_WANTED,
    score: async (claims, answer, run) => compare(claims, await samplesFor(answer, run)),
    open(source, run) {
      let samples: Promise<string[]> | undefined
      return async (claims) => {
        samples ??= samplesFor(source, run)
        return compare(claims, await samples)
      }
    },
  }
}
