import type { Claim } from '../claims/claim.ts'
import { jitter, type Observed } from './answer.ts'
import type { Decision } from './decider.ts'
import type { Example } from './example.ts'
import type { Loaded } from './loaded.ts'
import { addEmbedding, checkedSignals, unscored } from './observer.ts'
import type { Run } from './scorer.ts'

/**
 * Scores an answer of a streaming calibration as its claims arrive. Each call takes the next
 * claims, at least one, and gives the decision so far: the threshold never changes, and the scores
 * are those that the whole answer would get. Await each call before the next. A scorer that fails
 * throws, since the threshold cannot change once text has gone out.
 */
export function openAnswer(
  { observer, main }: Loaded,
  seed: number,
  example: Example,
  run: Run,
): (claims: readonly Claim[]) => Promise<Decision> {
  const source = {
    prompt: example.prompt ?? '',
    context: example.context ?? '',
    samples: example.samples,
  }
  const scorers = observer.scorers.map((scorer) => ({ scorer, next: scorer.open?.(source, run) }))
  let decision: Decision | undefined

  async function addSignals(answer: Observed, claims: readonly Claim[]): Promise<void> {
    const additions = scorers.map(async ({ scorer, next }) => {
      const rows = checkedSignals((await next?.(claims)) ?? [], claims, scorer)
      answer.signals[scorer.fingerprint.name] ??= []
      answer.signals[scorer.fingerprint.name].push(...rows)
    })
    await Promise.all(additions)
  }

  return async (claims) => {
    if (decision === undefined) {
      const answer = unscored(example, { ...source, response: '' }, [...claims])
      const embedding = observer.embedder && addEmbedding(answer, observer.embedder, run)
      await Promise.all([embedding, addSignals(answer, claims)])
      decision = main.decide(answer)
      return decision
    }
    const { answer } = decision
    const from = answer.claims.length
    await addSignals(answer, claims)
    answer.claims.push(...claims)
    answer.scores.push(...jitter(main.scoreClaims(answer, from), answer.hash, seed, from))
    return decision
  }
}
