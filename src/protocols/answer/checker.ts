import { overlaps } from '../../claims/claim.ts'
import type { Example } from '../../core/example.ts'
import type { Gate, GateRun } from '../../core/gate.ts'
import { addCaveat, CAVEATS } from '../../core/guarantee.ts'
import type { PolicySettings } from '../../core/policy.ts'
import type { AnswerStream } from '../../core/stream.ts'
import { LiveProse } from '../../core/thinking.ts'
import {
  addUnchecked,
  type BriefVerdict,
  brief,
  type EditedVerdict,
  failed,
  leftUnchecked,
  type Rules,
  type Verdict,
  withhold,
} from '../../core/verdict.ts'
import { ScorerError } from '../../errors.ts'
import type { Conversation } from '../conversation.ts'
import type { Limits } from '../limits.ts'
import type { Memory } from '../memory.ts'
import type { Question } from '../question.ts'
import type { ExtrasFilter } from './extras.ts'
import { Leaks } from './leaks.ts'
import { type CutPart, cutParts, type Joined, joinParts, type Part, replacePart } from './parts.ts'
import { type Reading, type ReadingOptions, readAnswer } from './reading.ts'

/** One answer as the model gave it, and its whole verdict. It holds the user's text. */
export interface Report {
  example: Example
  verdict: Verdict
  mode: PolicySettings['mode']
  streamed: boolean
  /** The answer was JSON, and `example` holds the strings of it that are checked. */
  isJson?: boolean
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
  conversation: Conversation
  memory?: Memory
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
  leaks: Leaks
}

const ONLY_REMARKS = 'Nothing could be kept but the remarks that led up to the answer.'
const CUTS_PREFILL = 'The sentence that the prefill began could not be kept.'
const LATE_TAG =
  'Text that was sent turned out to be reasoning, whose opening tag was missing. Ask again: streams of this model now wait for their end.'

/** The text that the gate would be given. */
export function proseOf(parts: readonly Part[], options: ReadingOptions): string {
  return joinParts(readAnswer(parts, options).prose).text
}

/** Whether the answer had claims besides those of its remarks, and lost them all. */
function keptOnlyRemarks(parts: readonly Part[], { spans }: Joined, { claims }: Verdict): boolean {
  if (!parts.some(({ isRemark }) => isRemark)) return false
  const own = claims.filter(({ span }) =>
    parts.some(({ isRemark }, at) => !isRemark && span && overlaps(span, spans[at])),
  )
  return own.length > 0 && own.every(({ kept }) => !kept)
}

/** One choice, or one response. Await each call before the next. */
export class Answer {
  private readonly example: Example
  private readonly rules: Rules
  /** The sources that came with the reply. */
  private readonly found: string[] = []
  /** Null if no text may go out before the end. */
  private live?: LiveProse | null
  private stream?: AnswerStream
  private hasReleased = false
  private milliseconds = 0

  constructor(
    private readonly checker: Checker,
    model: unknown,
  ) {
    const { conversation, settings, gate } = checker
    const { example } = conversation
    this.example = { ...example, model: typeof model === 'string' && model ? model : example.model }
    const { fallback, onFailure, language } = settings
    const { prompt } = example
    this.rules = { fallback, onFailure, language, prompt, calibration: gate?.calibration }
  }

  /** Once text has gone out, the sources are settled: its scores must stay as they were. */
  addSources(texts: readonly string[]): void {
    for (const text of texts) {
      if (this.hasReleased || text === '' || this.found.includes(text)) continue
      this.found.push(text)
      if (this.stream) this.live = null
      this.stream = undefined
    }
  }

  /** Takes the next piece of the first part, and gives the text that is now safe to send. */
  async push(piece: string): Promise<string> {
    if (this.live === undefined) this.live = this.openLive()
    const { gate, run } = this.checker
    const prose = this.live?.push(piece)
    if (!gate || !prose) return ''
    const startedAt = performance.now()
    this.stream ??= gate.open(this.withSources(''), run)
    const text = await this.stream.push(prose)
    this.hasReleased ||= text !== ''
    this.milliseconds += performance.now() - startedAt
    return text
  }

  /** Takes all the parts, whole, and the filter of what came beside them. `id` is the reply's. */
  async finish(parts: readonly Part[], extras: ExtrasFilter, id?: unknown): Promise<Filtered> {
    const startedAt = performance.now()
    const { report, settings, streamed, explain, conversation } = this.checker
    const reading = readAnswer(parts, this.checker)
    this.noteThinking(reading, extras)
    const prose = joinParts(reading.prose)
    const example = this.withSources(prose.text)
    const { verdict, cut } = this.write(reading, prose, await this.check(example, reading))
    if (reading.json === 'partly') extras.passed.add('json')
    addUnchecked(
      verdict,
      extras.list().map((kind) => ({ kind })),
    )
    this.explainSources(verdict)
    conversation.remember(verdict, this.found, id)

    const milliseconds = this.milliseconds + performance.now() - startedAt
    const isJson = reading.json !== undefined
    report?.({ example, verdict, mode: settings.mode, streamed, isJson, milliseconds })
    const isChanged = extras.hasRemoved || cut.some(({ edits }) => edits.length > 0)
    const leaks = new Leaks(prose.text, verdict, extras.thoughts)
    if (isChanged) extras.dropLeaks(leaks)
    return { parts: cut, verdict: explain ? verdict : brief(verdict), isChanged, leaks }
  }

  private openLive(): LiveProse | null {
    const { gate, question, settings, memory } = this.checker
    const needsWhole =
      !gate?.calibration.streaming ||
      question.wantsJson ||
      question.searches ||
      question.prefill !== undefined ||
      settings.jsonFields.length > 0 ||
      memory?.opensNoTag(this.example.model ?? '')
    return needsWhole ? null : new LiveProse(settings.reasoning !== 'pass')
  }

  private withSources(response: string): Example {
    return { ...this.example, context: this.checker.conversation.contextWith(this.found), response }
  }

  private noteThinking({ thinking, isUnopened }: Reading, extras: ExtrasFilter): void {
    if (thinking === '') return
    if (isUnopened) this.checker.memory?.noteUnopenedTag(this.example.model ?? '')
    if (isUnopened && this.hasReleased) throw new ScorerError(LATE_TAG)
    if (this.checker.settings.reasoning === 'pass') extras.passed.add('reasoning')
    else extras.noteRemoved(thinking)
  }

  private check(
    example: Example,
    { json, prose }: Reading,
  ): EditedVerdict | Promise<EditedVerdict> {
    const { gate, run, settings } = this.checker
    const { response = '' } = example
    const skip = (reason: string): EditedVerdict => leftUnchecked(response, reason, this.rules)
    if (!gate) return skip('The policy has no calibration that can be served.')
    if (json === 'invalid') {
      const error = new ScorerError('JSON was asked for, and the answer is not valid JSON.')
      return failed(response, error, this.rules)
    }
    if (json && prose.length === 0) {
      return skip(
        settings.jsonFields.length > 0
          ? 'The answer has no string that "jsonFields" names.'
          : 'No string of the answer reads as a sentence. To check shorter ones, set "jsonFields".',
      )
    }
    if (response.trim() === '' && !example.claims) return skip('The answer has no text to check.')
    return this.stream?.finish(response) ?? gate.check(example, run)
  }

  /** Gives the model's parts as they may be shown, and the verdict that then holds. */
  private write(
    reading: Reading,
    prose: Joined,
    checked: EditedVerdict,
  ): { verdict: Verdict; cut: CutPart[] } {
    const giveUp = (verdict: Verdict, reason?: string): Verdict =>
      withhold(prose.text, { ...verdict, reason }, this.rules).verdict
    const parts = reading.prose
    let { verdict } = checked
    let cut: CutPart[]
    if (verdict.status === 'withheld') cut = parts.map((part) => replacePart(part, ''))
    else if (parts.length === 1) cut = [{ text: verdict.text, edits: checked.edits }]
    else cut = cutParts(prose, checked.edits)
    if (verdict.status !== 'withheld' && this.checker.settings.mode !== 'flag') {
      if (keptOnlyRemarks(parts, prose, verdict)) verdict = giveUp(verdict, ONLY_REMARKS)
    }
    if (verdict.status === 'withheld') {
      const first = parts.findIndex(({ isRemark }) => !isRemark)
      // Beside a tool call, the fallback would tell the model that it had already given up.
      if (first < 0 && !reading.json) verdict.text = ''
      cut = parts.map((part, at) =>
        part.isRemark ? cut[at] : replacePart(part, at === first ? verdict.text : ''),
      )
    }
    for (const [at, part] of parts.entries()) {
      if (!part.isRequired || cut[at].text !== '') continue
      cut[at] = replacePart(part, giveUp(verdict).text)
    }
    const written = reading.write(cut)
    if (written) return { verdict, cut: written }
    const claims = verdict.claims.map((claim) => ({ ...claim, kept: false }))
    const lost = { ...verdict, claims, kept: 0, removed: claims.length }
    if (verdict.status !== 'withheld') verdict = giveUp(lost, CUTS_PREFILL)
    return { verdict, cut: reading.replace(verdict.text) }
  }

  private explainSources(verdict: Verdict): void {
    const { conversation } = this.checker
    if (conversation.restsOnAnswers) {
      verdict.guarantee &&= addCaveat(verdict.guarantee, CAVEATS.earlier)
    }
    if (verdict.status !== 'withheld' || verdict.claims.length === 0) return
    const missing = conversation.explainMissingSource(this.found)
    if (missing) verdict.reason = `${verdict.reason} ${missing}`
  }
}
