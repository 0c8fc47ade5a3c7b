import type { Claim } from '../claims/claim.ts'
import { createClaimStream } from '../claims/stream.ts'
import { InputError, ScorerError } from '../errors.ts'
import { splitLimitsOf } from '../scorers/splitters/sentences.ts'
import type { Decision } from './decider.ts'
import type { Example } from './example.ts'
import { openAnswer } from './incremental.ts'
import { checkAnswerSize, type Limits } from './limits.ts'
import type { Loaded } from './loaded.ts'
import { reasonFor } from './observer.ts'
import { decided, type Outcome, passes, type Rules, signed } from './outcome.ts'
import type { Run } from './scorer.ts'

/** One answer, filtered as it arrives. Await each call before the next. */
export interface AnswerStream {
  /** Gives the text that has become safe to send: always none, unless fitted with `streaming`. */
  push(piece: string): Promise<string>
  /**
   * Takes the whole response, and gives the outcome that `check` would. Its text begins with all
   * that `push` gave.
   */
  finish(response: string): Promise<Outcome>
}

interface Machinery {
  loaded: Loaded
  rules: Required<Rules>
  limits?: Partial<Limits>
  checkWhole(example: Example, run: Run): Promise<Outcome>
}

function incremental(machinery: Machinery, example: Example, run: Run): AnswerStream {
  const { loaded, rules, limits, checkWhole } = machinery
  const claims = createClaimStream(splitLimitsOf(limits))
  let decide: ReturnType<typeof openAnswer> | undefined
  let decision: Decision | undefined
  let received = ''
  let hasReleased = false
  let hasGivenUp = false

  /** Until text goes out, the whole answer can still be checked, with the scorers that work. */
  function giveUp(error: unknown): void {
    run.signal?.throwIfAborted()
    if (error instanceof InputError) throw error
    if (hasReleased) throw new ScorerError(reasonFor(error))
    hasGivenUp = true
  }

  async function release(next: Claim[]): Promise<string> {
    if (next.length === 0) return claims.decide([])
    const from = decision?.answer.claims.length ?? 0
    try {
      decide ??= openAnswer(loaded, rules.calibration.seed, example, run)
      decision = await decide(next)
    } catch (error) {
      giveUp(error)
      return ''
    }
    return claims.decide(passes(decision, from))
  }

  return {
    async push(piece): Promise<string> {
      if (hasGivenUp) return ''
      received += piece
      const text = await release(claims.push(piece))
      hasReleased ||= text !== ''
      return text
    },
    async finish(response): Promise<Outcome> {
      checkAnswerSize(response, limits)
      if (!response.startsWith(received)) {
        giveUp(new ScorerError('The finished answer differs from the one that was streamed.'))
      }
      if (!hasGivenUp) {
        await release([...claims.push(response.slice(received.length)), ...claims.end()])
      }
      if (hasGivenUp || !decision) return checkWhole({ ...example, response }, run)
      decision.answer.response = response
      const { rendering, unchecked } = claims.finish()
      const outcome = decided({ response, decision, rendering, unchecked }, rules)
      return signed(outcome, example.id, run.usage)
    },
  }
}

export function openAnswerStream(machinery: Machinery, example: Example, run: Run): AnswerStream {
  if (machinery.rules.calibration.streaming) return incremental(machinery, example, run)
  return {
    push: async () => '',
    finish: (response) => machinery.checkWhole({ ...example, response }, run),
  }
}
