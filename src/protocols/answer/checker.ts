import type { Example } from '../../core/example.ts'
import type { Gate, GateRun } from '../../core/gate.ts'
import type { PolicySettings } from '../../core/policy.ts'
import type { AnswerStream } from '../../core/stream.ts'
import {
  addUnchecked,
  type BriefVerdict,
  brief,
  type EditedVerdict,
  failed,
  leftUnchecked,
  type Rules,
  type Verdict,
} from '../../core/verdict.ts'
import { ScorerError } from '../../errors.ts'
import type { Limits } from '../limits.ts'
import type { ExtrasFilter } from './extras.ts'
import {
  type CutPart,
  cutParts,
  type JsonAnswer,
  joinParts,
  type Part,
  readJsonAnswer,
  replaceParts,
  writeJsonAnswer,
} from './parts.ts'

/** What a request says about the answer that it asks for. */
export interface Question {
  prompt: string
  context: string
  /** Counted from 0. Unknown when the upstream holds the earlier turns. */
  turn?: number
  choices: number
  wantsJson: boolean
  /** Why its answer could not be checked, if that is known already. */
  obstacle?: string
}

/** One answer as the model gave it, and its whole verdict. It holds the user's text. */
export interface Report {
  example: Example
  verdict: Verdict
  mode: PolicySettings['mode']
  streamed: boolean
  /** Spent checking, and not waiting for the answer. */
  milliseconds: number
}

/** What the answers of one reply are checked with. */
export interface Checker {
  settings: PolicySettings
  limits: Limits
  gate?: Gate
  run: GateRun
  question: Question
  example: Example
  explain: boolean
  streamed: boolean
  report?(report: Report): void
}

export interface Filtered {
  parts: CutPart[]
  /** As the client may see it. */
  verdict: Verdict | BriefVerdict
  /** Whether anything was taken out. Reasoning counts, since the model's tokens spell that too. */
  isChanged: boolean
  /** Whether text from elsewhere in the reply would give away something that was removed. */
  leaks(text: string): boolean
}

/** Null when the answer is prose, and undefined when it should be JSON and is not. */
function jsonOf(
  text: string,
  { settings, question, limits }: Pick<Checker, 'settings' | 'question' | 'limits'>,
): JsonAnswer | null | undefined {
  if (text === '' || (!question.wantsJson && settings.jsonFields.length === 0)) return null
  const json = readJsonAnswer(text, settings.jsonFields, limits.depth)
  return json ?? (question.wantsJson ? undefined : null)
}

/** The text that the gate would be given. */
export function proseOf(parts: readonly Part[], checker: Parameters<typeof jsonOf>[1]): string {
  const { text } = joinParts(parts)
  const json = jsonOf(text, checker)
  return json ? joinParts(json.fields).text : text
}

function leakTest(response: string, { status, claims }: Verdict): Filtered['leaks'] {
  const removed = claims
    .filter(({ kept }) => !kept)
    .map(({ text, span }) => (span ? response.slice(span[0], span[1]) : text))
  const isQuoted = (text: string): boolean => removed.some((claim) => text.includes(claim))
  if (status !== 'withheld') return isQuoted
  // An answer that could not be split has no claims to look for, so no prose at all may go.
  return (text) => /\s|\P{ASCII}/u.test(text) || text.includes(response) || isQuoted(text)
}

/** One choice, or one response. Await each call before the next. */
export class Answer {
  private readonly example: Example
  private readonly rules: Rules
  private stream?: AnswerStream
  private milliseconds = 0

  constructor(
    private readonly checker: Checker,
    model: unknown,
  ) {
    const { example, settings, gate } = checker
    this.example = { ...example, model: typeof model === 'string' && model ? model : example.model }
    const { fallback, onFailure, language } = settings
    this.rules = { fallback, onFailure, language, calibration: gate?.calibration }
  }

  /** Takes the next piece of the first part, and gives the text that is now safe to send. */
  async push(piece: string): Promise<string> {
    const { gate, run, question, settings } = this.checker
    if (!gate || question.wantsJson || settings.jsonFields.length > 0) return ''
    const startedAt = performance.now()
    this.stream ??= gate.open(this.example, run)
    const text = await this.stream.push(piece)
    this.milliseconds += performance.now() - startedAt
    return text
  }

  /** Takes all the parts, whole, and the filter that the rest of the answer went through. */
  async finish(parts: readonly Part[], extras: ExtrasFilter): Promise<Filtered> {
    const startedAt = performance.now()
    const whole = joinParts(parts)
    const json = jsonOf(whole.text, this.checker)
    const prose = json ? joinParts(json.fields) : whole
    const kinds = json?.hasOthers ? [...extras.passed, 'json'] : [...extras.passed]
    const { verdict, edits } = await this.check(prose.text, json)
    addUnchecked(
      verdict,
      kinds.map((kind) => ({ kind })),
    )
    let cut: CutPart[]
    if (verdict.status === 'withheld') cut = replaceParts(json?.fields ?? parts, verdict.text)
    else if (!json && parts.length === 1) cut = [{ text: verdict.text, edits }]
    else cut = cutParts(prose, edits)
    if (json) cut = cutParts(whole, writeJsonAnswer(whole.text, json.fields, cut).edits)

    const { report, settings, streamed, explain } = this.checker
    const milliseconds = this.milliseconds + performance.now() - startedAt
    const example = { ...this.example, response: prose.text }
    report?.({ example, verdict, mode: settings.mode, streamed, milliseconds })
    return {
      parts: cut,
      verdict: explain ? verdict : brief(verdict),
      isChanged: edits.length > 0 || extras.hasRemoved,
      leaks: leakTest(prose.text, verdict),
    }
  }

  private check(
    response: string,
    json: ReturnType<typeof jsonOf>,
  ): EditedVerdict | Promise<EditedVerdict> {
    const { gate, run } = this.checker
    const skip = (reason: string): EditedVerdict => leftUnchecked(response, reason, this.rules)
    if (!gate) return skip('The policy has no calibration that can be served.')
    if (json === undefined) {
      const error = new ScorerError('JSON was asked for, and the answer is not valid JSON.')
      return failed(response, error, this.rules)
    }
    if (json?.fields.length === 0) return skip('The answer has no string that "jsonFields" names.')
    if (response.trim() === '') return skip('The answer has no text to check.')
    return this.stream?.finish(response) ?? gate.check({ ...this.example, response }, run)
  }
}
