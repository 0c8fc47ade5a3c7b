import type { z } from 'zod'

/** The root of every error raised on purpose. Its message names the cause and the next step. */
export class ClaimgateError extends Error {
  override name = 'ClaimgateError'
  /** Stable, for programs: it is the `code` of an HTTP error body. */
  readonly code: string = 'claimgate_error'
}

/** A file, request, option or setting that cannot be used as given. */
export class InputError extends ClaimgateError {
  override name = 'InputError'
  override readonly code: string = 'invalid_input'
}

export class LimitError extends InputError {
  override name = 'LimitError'
  override readonly code = 'limit_exceeded'
}

export class TooFewExamplesError extends InputError {
  override name = 'TooFewExamplesError'
  override readonly code = 'too_few_examples'

  constructor(
    message: string,
    readonly needed: number,
    readonly found: number,
  ) {
    super(message)
  }
}

/** The splitter, a scorer, a prompt or the judge model is not the one that was calibrated. */
export class FingerprintError extends ClaimgateError {
  override name = 'FingerprintError'
  override readonly code = 'fingerprint_mismatch'
}

/** A splitter or scorer could not do its work. Its message never quotes the user's text. */
export class ScorerError extends ClaimgateError {
  override name = 'ScorerError'
  override readonly code = 'scorer_failed'
}

export class NotFoundError extends ClaimgateError {
  override name = 'NotFoundError'
  override readonly code = 'not_found'
}

/** The request is sound, but clashes with what is stored or running. */
export class ConflictError extends ClaimgateError {
  override name = 'ConflictError'
  override readonly code: string = 'conflict'
}

/** Something that Claimgate depends on, such as the database, cannot be reached just now. */
export class UnavailableError extends ClaimgateError {
  override name = 'UnavailableError'
  override readonly code = 'unavailable'
}

const MOST_ISSUES_SHOWN = 3

function describeIssue({ path, message }: z.core.$ZodIssue): string {
  const field = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
  return field.length > 0 ? `${field.join('').replace(/^\./, '')}: ${message}` : message
}

/** Parses at the edge. `where` opens the message, as in "answers.jsonl, line 7". */
export function parseInput<Output>(
  schema: z.ZodType<Output>,
  value: unknown,
  where: string,
): Output {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const issues = result.error.issues.slice(0, MOST_ISSUES_SHOWN).map(describeIssue)
  throw new InputError(`${where}: ${issues.join('; ')}`)
}
