import type { Claim, Split } from '../claims/claim.ts'
import { readRoles } from '../claims/reading/roles.ts'
import { InputError, ScorerError } from '../errors.ts'
import { hashAnswer, type Observed } from './answer.ts'
import type { Example } from './example.ts'
import type { AnswerText, Embedder, Run, Scorer, Signals, Splitter, Traits } from './scorer.ts'
import { embeddingOf } from './topic.ts'

/** The splitter and scorers of one calibration. Fitting and serving both go through these. */
export interface Observer {
  splitter: Splitter & Traits
  scorers: readonly (Scorer & Traits)[]
  /** Present when the threshold follows the request's embedding. */
  embedder?: Embedder
  /** Present when the score follows the reading rules. */
  reading?: { streaming: boolean }
}

/** The name under which a failure to embed is reported. */
export const EMBEDDINGS = 'embeddings'

export interface Observation {
  answer: Observed
  /** Why each scorer that is absent from the answer's signals gave none. */
  failures: Record<string, string>
  /** What a plug-in threw. It may quote the answer, so it is for the person who fits alone. */
  thrown?: unknown
}

/** An example with claims and no response reads as those claims, to a splitter that needs text. */
export function textOf(example: Example, { splitter }: Observer): AnswerText {
  const { prompt = '', context = '', samples, claims } = example
  const standIn = splitter.uses.ownClaims ? [] : (claims ?? [])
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
    roles: undefined,
  }
}

/** Throws unless there is a finite row for each claim: a gap must never read as support. */
export function checkedSignals(rows: Signals, claims: readonly Claim[], scorer: Scorer): Signals {
  if (scorer.signals.length === 0 && rows[0]?.length) {
    scorer.signals = rows[0].map((_, at) => (at === 0 ? scorer.fingerprint.name : `signal${at}`))
  }
  const isWhole = (row: number[]): boolean =>
    row.length > 0 && row.length === scorer.signals.length && row.every(Number.isFinite)
  if (rows.length === claims.length && rows.every(isWhole)) return rows
  throw new ScorerError(
    `The scorer "${scorer.fingerprint.name}" did not score every claim. Each needs one finite number, or a row of them as long as the others.`,
  )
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
  if (observer.reading) {
    const { prompt, context, response } = text
    const { streaming } = observer.reading
    answer.roles = readRoles(response, claims, { prompt, context, streaming })
    // Answers that came together are then all read, and then all scored, while the code is in cache.
    await undefined
  }
  const failures: Record<string, string> = {}
  let thrown: unknown
  const runScorer = async (scorer: Scorer): Promise<void> => {
    const { name } = scorer.fingerprint
    try {
      const rows = claims.length === 0 ? [] : await scorer.score(claims, text, run)
      answer.signals[name] = checkedSignals(rows, claims, scorer)
    } catch (error) {
      run.signal?.throwIfAborted()
      if (error instanceof InputError) throw error
      failures[name] = reasonFor(error)
      if (error instanceof ScorerError) thrown ??= error.cause
    }
  }
  const embedding = observer.embedder && addEmbedding(answer, observer.embedder, run)
  const [unembedded] = await Promise.all([embedding, ...observer.scorers.map(runScorer)])
  if (unembedded) failures[EMBEDDINGS] = unembedded
  return { answer, failures, thrown }
}

/** Scorers share one set of other answers, as large as any of them wants. */
export function samplesWanted(scorers: readonly Scorer[]): number {
  return Math.max(0, ...scorers.map(({ samples = 0 }) => samples))
}

/** Loads an observer's scorers once, and closes those that loaded. */
export interface Lifecycle {
  /** After a failure, the next call tries again. */
  ready(): Promise<void>
  /** As `ready`. But after a failure the next try may be a long download, which no answer waits out. */
  readyForAnswer(): Promise<void>
  close(): Promise<void>
}

const LONGEST_RETRY_WAIT_MS = 10_000

export function manageScorers(scorers: readonly Scorer[]): Lifecycle {
  const loads = new Map<Scorer, Promise<void>>()
  function load(scorer: Scorer): Promise<void> {
    const loading = loads.get(scorer) ?? (async () => scorer.ready?.())()
    loads.set(scorer, loading)
    loading.catch(() => loads.delete(scorer))
    return loading
  }
  let hasFailed = false
  async function ready(): Promise<void> {
    try {
      await Promise.all(scorers.map(load))
      hasFailed = false
    } catch (error) {
      hasFailed = true
      throw error
    }
  }
  function readyForAnswer(): Promise<void> {
    if (!hasFailed) return ready()
    return new Promise((resolve, reject) => {
      const late = (): void =>
        reject(new ScorerError('A scorer is still loading. Try again shortly.'))
      const timer = setTimeout(late, LONGEST_RETRY_WAIT_MS)
      ready()
        .then(resolve, reject)
        .finally(() => clearTimeout(timer))
    })
  }
  return {
    ready,
    readyForAnswer,
    async close() {
      const loaded = [...loads]
      loads.clear()
      await Promise.all(
        loaded.map(([scorer, loading]) =>
          loading.then(
            () => scorer.close?.(),
            () => {},
          ),
        ),
      )
    },
  }
}
