import type { Claim } from '../claims/claim.ts'
import type { AnswerText, Definition, Run, Scorer, Signals } from '../core/scorer.ts'
import { ScorerError } from '../errors.ts'
import { mean } from '../stats/summary.ts'
import { claimTokens } from './lexical/claim-tokens.ts'
import { passageShare, phraseShare, supportScore, wordShare } from './lexical/formula.ts'
import { Source } from './lexical/source.ts'
import { Support } from './lexical/support.ts'

const SAMPLES_WANTED = 5

/** Exactly as many as traffic draws: the best, worst and mean of fewer are spread differently. */
async function samplesFor(answer: Pick<AnswerText, 'samples'>, run: Run): Promise<Source[]> {
  const samples = answer.samples?.length ? answer.samples : ((await run.resample?.()) ?? [])
  if (samples.length >= SAMPLES_WANTED) {
    return samples.slice(0, SAMPLES_WANTED).map((sample) => new Source().load([sample]))
  }
  throw new ScorerError(
    `The consistency scorer needs ${SAMPLES_WANTED} other answers, and has ${samples.length}. ` +
      'Give the answer that many "samples", or none, so that the proxy or a judge draws them.',
  )
}

const SIGNALS = ['consistency', 'best', 'worst', 'words', 'phrases', 'passage', 'details']

/** Numbers and names are where a model that guesses differs from itself. */
function detailShare({ numbers, names, numbersMissing, namesMissing }: Support): number {
  return 1 / (1 + (numbersMissing + namesMissing) / Math.sqrt(numbers + names + 1))
}

/** In the order of `SIGNALS`, from one claim's support in each sample. */
function signalsOf(supports: readonly Support[]): number[] {
  const scores = supports.map(supportScore).sort((a, b) => b - a)
  const shares = [wordShare, phraseShare, passageShare, detailShare]
  return [
    mean(scores),
    scores[0],
    scores[scores.length - 1],
    ...shares.map((share) => mean(supports.map(share))),
  ]
}

function compare(claims: readonly Claim[], samples: readonly Source[]): Signals {
  return claims.map(({ text }) => {
    const tokens = claimTokens(text)
    return signalsOf(samples.map((sample) => new Support(tokens, sample)))
  })
}

/** Scores each claim by how well other answers to the same request agree with it. */
export function createConsistency(): Scorer {
  return {
    fingerprint: { name: 'consistency', version: 1 },
    signals: SIGNALS,
    fallible: true,
    samples: SAMPLES_WANTED,
    score: async (claims, answer, run) => compare(claims, await samplesFor(answer, run)),
    open(source, run) {
      let samples: Promise<Source[]> | undefined
      return async (claims) => {
        samples ??= samplesFor(source, run)
        return compare(claims, await samples)
      }
    },
  }
}

export const consistency: Definition<Scorer, 'consistency'> = {
  name: 'consistency',
  version: 1,
  uses: { samples: true },
  cost: 'cpu',
  create: createConsistency,
}
