// What one answer is checked against: the request, the sources in the reply, and earlier turns.

import type { Example } from '../core/example.ts'
import type { Verdict } from '../core/verdict.ts'
import type { Memory } from './memory.ts'
import {
  hasUnreadFile,
  listAttachments,
  type Message,
  type Question,
  readSources,
  readSpoken,
} from './question.ts'
import { readSource } from './sources.ts'

export interface Recall {
  memory: Memory
  /** Tells this client's stored conversations from those of others. */
  owner(): string
  /** The id of the calibration that checks the answers, if what it removes is really taken out. */
  calibration?: string
}

const REMEDY = 'Pass the text in claimgate.context.'
const UNSEEN = {
  stored: 'The upstream has stored earlier turns that this gateway does not know.',
  file: 'The request has an image or a file whose text Claimgate cannot read.',
  search: 'The reply does not show the sources that the provider found.',
  none: 'The request has no source besides its prompt.',
}

type Turn = Message & { content: string }

/** A message as plain text, which is all that later turns need of it. */
function flatten({ role, content }: Partial<Message>): Turn[] {
  if (role !== 'user' && role !== 'assistant') return [{ role, content: readSource(content) }]
  const attached = role === 'user' ? readSource(listAttachments(content)) : ''
  const own = { role, content: readSpoken(content) }
  return attached === '' ? [own] : [{ role: 'source', content: attached }, own]
}

/** Code and the unchecked values of JSON are part of the text that is shown. */
const isWhollyChecked = ({ status, kept, unchecked = [] }: Verdict): boolean =>
  status !== 'withheld' && kept > 0 && !unchecked.some(({ kind, span }) => span || kind === 'json')

export class Conversation {
  /** Its response is empty: a copy that adds a field is far slower than one that replaces it. */
  readonly example: Example
  /** Whether the context holds earlier answers, in place of the sources that they were checked against. */
  readonly restsOnAnswers: boolean
  private readonly messages: Question['messages']
  private readonly sources: string[]
  private readonly isForgotten: boolean

  constructor(
    readonly question: Question,
    private readonly given: Partial<Example>,
    private readonly recall?: Recall,
  ) {
    const id = question.stored?.earlier
    const earlier = id === undefined ? undefined : recall?.memory.recall(recall.owner(), id)
    this.isForgotten = id !== undefined && !earlier
    this.messages = earlier ? [...earlier, ...question.messages] : question.messages
    const { prompt, sources, turn } = readSources(this.messages)
    // Instructions are sent again with every turn.
    const distinct = earlier ? [...new Set(sources)] : sources
    this.sources = given.context === undefined ? distinct : [given.context]
    const answers = this.findEarlierAnswers(prompt)
    this.restsOnAnswers = answers.length > 0
    const context = [...this.sources, ...answers].join('\n\n')
    const known = this.isForgotten ? undefined : turn
    this.example = { prompt, context, turn: known, model: undefined, response: '' }
    Object.assign(this.example, given).context = context
  }

  /** The context, with the sources that the reply brought. One that the client gave stands alone. */
  contextWith(found: readonly string[]): string | undefined {
    const { context } = this.example
    if (found.length === 0 || this.given.context !== undefined) return context
    return (context ? [context, ...found] : found).join('\n\n')
  }

  /** For an answer that was withheld: what the model may have seen, and the scorer did not. */
  explainMissingSource(found: readonly string[]): string | undefined {
    if (this.given.context !== undefined) return undefined
    const { question, isForgotten, sources } = this
    const cause =
      (isForgotten && UNSEEN.stored) ||
      (hasUnreadFile(question) && UNSEEN.file) ||
      (question.searches && found.length === 0 && UNSEEN.search) ||
      (sources.length + found.length === 0 && UNSEEN.none)
    return cause ? `${cause} ${REMEDY}` : undefined
  }

  /** Keeps what later turns will need. `id` is the reply's. */
  remember(verdict: Verdict, found: readonly string[], id: unknown): void {
    if (!this.recall) return
    const { memory, calibration } = this.recall
    if (calibration !== undefined && isWhollyChecked(verdict)) {
      const sources = this.restsOnAnswers ? [this.example.context ?? ''] : this.sources
      memory.keepAnswer(calibration, verdict.text, [...sources, ...found])
    }
    const { stored } = this.question
    // A conversation whose start is unknown stays so, or its turns would be miscounted.
    if (!stored?.isKept || (this.isForgotten && !stored.isConversation)) return
    const passed = this.given.context === undefined ? found : [this.given.context]
    const turns = [
      ...this.messages.flatMap(flatten),
      ...passed.map((content) => ({ role: 'source', content })),
      { role: 'assistant', content: verdict.text },
    ]
    const key = stored.isConversation ? stored.earlier : id
    if (typeof key === 'string') memory.keepTurns(this.recall.owner(), key, turns)
  }

  /** While an answer's own sources are still here, it adds nothing, and is left out. */
  private findEarlierAnswers(prompt: string): string[] {
    const { memory, calibration } = this.recall ?? {}
    if (!memory || calibration === undefined) return []
    const answers = this.messages.filter(({ role }) => role === 'assistant')
    if (answers.length === 0) return []
    const texts = answers.map(({ content }) => readSpoken(content))
    return memory.findUnsourced(calibration, texts, [...this.sources, prompt])
  }
}
