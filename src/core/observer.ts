import type { Claim, Split } from '../claims/claim.ts'
import { InputError, ScorerError } from '../errors.ts'
import { hashAnswer, type Observed } from './answer.ts'
import type { Example } from './example.ts'
import type { AnswerText, Embedder, Run, Scorer, Signals, Splitter } from './scorer.ts'
import { embeddingOf } from './topic.ts'

/** The splitter and scorers of one calibration. Fitting and serving both go through these. */
export interface Observer {
  splitter: Splitter
  scorers: readonly Scorer[]
  /** Present when the threshold follows the request's embedding. */
  embedder?: Embedder
}

/** The name under which a failure to embed is reported. */
export const EMBEDDINGS = 'embeddings'

export interface Observation {
  answer: Observed
  /** Why each scorer that is absent from the answer's signals gave none. */
  failures: Record<string, string>
}

/** An example with claims and no response reads as those claims, to a splitter that needs text. */
export function textOf(example: Example, { splitter }: Observer): AnswerText {
  const { prompt = '', context = '', samples, claims } = example
  const standIn = splitter.fingerprint.name === 'given' ? [] : (claims ?? [])
  const response = example.response || standIn.map(({ text }) => text).join('\n\n')
  return { prompt, context, response, samples, claims }
}

/** An answer before any scorer has run. */
export function unscored(example: Example, text: AnswerText, claims: Claim[]): Observed {
  const { id, model, labelledBy, group, conversation, turn, user, features } = example
  const { prompt, context, response } = text
  const hash = hashAnswer(prompt, context, claims)
  // Spelled out: a spread that adds fields was the slowest step of checking a short answer.
  return {
    id,
    model,
    labelledBy,
    group,
    conversation,
    turn,
    user,
    features,
    prompt,
    context,
    response,
    claims,
    signals: {},
    hash,
  }
}

/** Throws unless there is a finite row for each claim: a gap must never read as support. */
export function checkedSignals(rows: Signals, claims: readonly Claim[], scorer: Scorer): Signals {
  const isWhole = (row: number[]): boolean =>
    row.length === scorer.signals.length && row.every(Number.isFinite)
  if (rows.length === claims.length && rows.every(isWhole)) return rows
  throw new ScorerError(`The scorer "${scorer.fingerprint.name}" did not score every claim.`)
}

/** Only our own errors are known not to quote the answer. */
export function reasonFor(error: unknown): string {
  if (error instanceof ScorerError) return error.message
  return `An unexpected ${error instanceof Error ? error.name : 'error'} stopped the check.`
}

/** Gives the reason if it fails. The answer can still be checked, with the global threshold. */
export async function addEmbedding(
  answer: Observed,
  embedder: Embedder,
  run: Run,
): Promise<string | undefined> {
  try {
    answer.embedding = await embeddingOf(embedder, answer, run)
    return undefined
  } catch (error) {
    run.signal?.throwIfAborted()
    return reasonFor(error)
  }
}

/** Runs the scorers side by side. One that fails is left out, and the rest go on. */
export async function observe(
  observer: Observer,
  example: Example,
  { claims }: Pick<Split, 'claims'>,
  run: Run,
): Promise<Observation> {
  const text = textOf(example, observer)
  const answer = unscored(example, text, claims)
  const failures: Record<string, string> = {}
  const runScorer = async (scorer: Scorer): Promise<void> => {
    const { name } = scorer.fingerprint
    try {
      const rows = claims.length === 0 ? [] : await scorer.score(claims, text, run)
      answer.signals[name] = checkedSignals(rows, claims, scorer)
    } catch (error) {
      run.signal?.throwIfAborted()
      if (error instanceof InputError) throw error
      failures[name] = reasonFor(error)
    }
  }
  const embedding = observer.embedder && addEmbedding(answer, observer.embedder, run)
  const [unembedded] = await Promise.all([embedding, ...observer.scorers.map(runScorer)])
  if (unembedded) failures[EMBEDDINGS] = unembedded
  return { answer, failures }
}

/** Scorers share one set of other answers, as large as any of them wants. */
export function samplesWanted(scorers: readonly Scorer[]): number {
  return Math.max(0, ...scorers.map(({ samples = 0 }) => samples))
}
