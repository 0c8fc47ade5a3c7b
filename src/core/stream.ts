import type { Claim } from '../claims/claim.ts'
import { Reader } from '../claims/reading/reader.ts'
import { Settler } from '../claims/reading/settle.ts'
import { type Role, tieScores } from '../claims/reading/ties.ts'
import type { ClaimStream } from '../claims/stream.ts'
import type { WriteOptions } from '../claims/write/options.ts'
import { InputError, ScorerError } from '../errors.ts'
import { jitter, keeps, type Observed } from './answer.ts'
import type { Decision, Loaded } from './decider.ts'
import type { Example } from './example.ts'
import { checkAnswerSize, type Limits } from './limits.ts'
import { addEmbedding, checkedSignals, reasonFor, unscored } from './observer.ts'
import type { Run } from './scorer.ts'
import {
  decided,
  type EditedVerdict,
  findMinKept,
  type GateRules,
  passes,
  withId,
} from './verdict.ts'

/**
 * Scores an answer of a streaming calibration as its claims arrive. Each call takes the next
 * claims, at least one, and gives the decision so far: the threshold never changes, and the scores
 * are those that the whole answer would get before its ties. `roles` grows with the claims. Await each call before the next. A scorer that fails
 * throws, since the threshold cannot change once text has gone out.
 */
export function openAnswer(
  { observer, main }: Loaded,
  seed: number,
  example: Example,
  run: Run,
  roles?: readonly Role[],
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
      answer.roles = roles
      decision = main.decide(answer)
      if (roles) decision.answer.scores = jitter(main.scoreClaims(answer), answer.hash, seed)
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

/** One answer, filtered as it arrives. Await each call before the next. */
export interface AnswerStream {
  /** Gives the text that has become safe to send: always none, unless fitted with `streaming`. */
  push(piece: string): Promise<string>
  /**
   * Takes the whole response, and gives the outcome that `check` would. Its text begins with all
   * that `push` gave.
   */
  finish(response: string): Promise<EditedVerdict>
}

interface GateInternals {
  /** Present when a scorer has something to load. */
  load?: () => Promise<void>
  loaded: Loaded
  rules: GateRules
  limits?: Partial<Limits>
  planWriting(prompt?: string): WriteOptions
  checkWhole(example: Example, run: Run): Promise<EditedVerdict>
}

function incremental(
  gate: GateInternals,
  claims: ClaimStream,
  example: Example,
  run: Run,
): AnswerStream {
  const { loaded, rules, limits, load, checkWhole } = gate
  const { prompt = '', context = '' } = example
  const reader = loaded.observer.reading && new Reader({ prompt, context, streaming: true })
  const settler = reader && new Settler(reader)
  let settled = 0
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

  /** Scores the claims that `piece` completed, and says which pass by their own scores. */
  async function scoreNext(piece: string, next: Claim[]): Promise<boolean[]> {
    reader?.push(piece, next)
    if (next.length === 0) return []
    try {
      if (load && !decide) await load()
      decide ??= openAnswer(loaded, rules.calibration.seed, example, run, reader?.roles)
      decision = await decide(next)
    } catch (error) {
      giveUp(error)
      return []
    }
    const { answer, threshold } = decision
    return answer.scores.slice(-next.length).map((score) => keeps(score, threshold))
  }

  return {
    async push(piece): Promise<string> {
      if (hasGivenUp) return ''
      received += piece
      const own = await scoreNext(piece, claims.push(piece))
      if (hasGivenUp) return ''
      const decisions = settler?.settle(own) ?? own
      settled += decisions.length
      const text = claims.decide(decisions)
      hasReleased ||= text !== ''
      return text
    },
    async finish(response): Promise<EditedVerdict> {
      checkAnswerSize(response, limits)
      if (!response.startsWith(received)) {
        giveUp(new ScorerError('The finished answer differs from the one that was streamed.'))
      }
      if (!hasGivenUp) {
        const rest = response.slice(received.length)
        await scoreNext(rest, [...claims.push(rest), ...claims.end()])
      }
      if (hasGivenUp || !decision) return checkWhole({ ...example, response }, run)
      decision.answer.response = response
      if (reader) tieScores(decision.answer.scores, reader.end())
      claims.decide(passes(decision).slice(settled))
      const { rendering, unchecked } = claims.finish()
      const outcome = decided(
        { response, decision, rendering, unchecked },
        { ...rules, prompt: example.prompt },
      )
      return withId(outcome, example.id, run.usage)
    },
  }
}

export function openAnswerStream(gate: GateInternals, example: Example, run: Run): AnswerStream {
  const { calibration, mode, onUnusual } = gate.rules
  // Text that has gone out cannot be withheld, and these two settings judge the whole answer.
  const mayWithhold = onUnusual === 'withhold' || findMinKept(gate.rules) > 0
  const mayRelease = calibration.streaming && mode !== 'shadow' && !mayWithhold
  const claims =
    mayRelease && gate.loaded.observer.splitter.open?.(gate.planWriting(example.prompt))
  if (claims) return incremental(gate, claims, example, run)
  return {
    push: async () => '',
    finish: (response) => gate.checkWhole({ ...example, response }, run),
  }
}
