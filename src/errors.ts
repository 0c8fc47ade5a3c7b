import type { z } from 'zod'

/** Names an option, with a value if one is given, as one front end's users would write it. */
export type SpellOption = (option: string, value?: string | number) => string

/** A message that names options is a function, so that each front end can spell them its own way. */
export type Message = string | ((option: SpellOption) => string)

export interface ErrorFields extends ErrorOptions {
  /** The option at fault, in camelCase. By default, the first that the message names. */
  option?: string
  /** The file at fault. */
  file?: string
}

/** As in the library and the admin API: `maxFalse`, or `method: "spi"`. */
export const spellInCode: SpellOption = (option, value) =>
  value === undefined ? `\`${option}\`` : `\`${option}: ${JSON.stringify(value)}\``

/** As on the command line: `--max-false`, or `--method spi`. */
export const spellAsFlag: SpellOption = (option, value) => {
  const name = option === 'plugins' ? 'plugin' : option === 'borrowed' ? 'borrow' : option
  const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`
  return value === undefined ? flag : `${flag} ${value}`
}

export function wordMessage(message: Message, spell: SpellOption): string {
  return typeof message === 'string' ? message : message(spell)
}

/** The root of every error raised on purpose. Its message names the cause and the next step. */
export class ClaimgateError extends Error {
  override name = 'ClaimgateError'
  /** Stable, for programs: it is the `code` of an HTTP error body. */
  readonly code: string = 'claimgate_error'
  /** The option to change, in camelCase, if there is one. */
  option?: string
  /** The file at fault, if there is one. */
  file?: string
  #wording: Message

  constructor(message: Message = '', { option, file, ...rest }: ErrorFields = {}) {
    let named = option
    const spell: SpellOption = (name, value) => {
      named ??= name
      return spellInCode(name, value)
    }
    super(wordMessage(message, spell), rest)
    this.#wording = message
    if (named !== undefined) this.option = named
    if (file !== undefined) this.file = file
  }

  /** The message, with its options spelled as a front end's users know them. */
  describe(spell: SpellOption): string {
    return typeof this.#wording === 'string' ? this.message : this.#wording(spell)
  }

  /** Ends the message with one more way out. */
  advise(advice: Message): this {
    const wording = this.#wording
    this.#wording = (spell) => `${wordMessage(wording, spell)} ${wordMessage(advice, spell)}`
    this.message = this.describe(spellInCode)
    return this
  }

  /** Opens the message with where the fault lies, as in "answers.jsonl, line 7". */
  locate(where: string, file?: string): this {
    const wording = typeof this.#wording === 'string' ? this.message : this.#wording
    this.#wording = (spell) => `${where}: ${wordMessage(wording, spell)}`
    this.message = this.describe(spellInCode)
    if (file !== undefined) this.file = file
    return this
  }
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
    message: Message,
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

/** Parses a caller's options. The error names each one at fault. */
export function parseOptions<Output>(schema: z.ZodType<Output>, value: unknown): Output {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const issues = result.error.issues.slice(0, MOST_ISSUES_SHOWN)
  const option = issues[0].path.at(0)?.toString()
  throw new InputError(`Options: ${issues.map(describeIssue).join('; ')}`, { option })
}
