import type { Claim } from '../claim.ts'
import { listContent, Source } from './content.ts'
import { detectLanguage, loadGrammar, mayOpenCaveat, normalise } from './grammar.ts'
import type { Language } from './language.ts'
import { Outline, type Scope } from './outline.ts'
import { findPlace, type Place, readFences } from './place.ts'
import { findPlainKind } from './plain.ts'
import { Antecedents, trimToLetter } from './references.ts'
import { findForm, type Sentence } from './sentence.ts'
import type { Role } from './ties.ts'
import type { Sources } from './wording.ts'

export interface ReaderOptions {
  prompt: string
  context: string
  /** Leaves out the ties that a stream could honour only by holding back every sentence. */
  streaming: boolean
}

/** A list that its lead-in counts: "five steps". */
interface CountedList {
  count: number
  /** For each item, its claims that assert something. */
  items: number[][]
}

const LABELLED = /^[^.:：]{1,50}[:：]/
const LETTER = /\p{L}/u
/** How far past a claim its code, or the next claim's first words, are looked for. */
const LOOKAHEAD = 400
/** A yes or no with no more words of content than this explains nothing by itself. */
const BARE_VERDICT = { yes: 3, no: 6 }
const LANGUAGE_SAMPLE = 80

/** How a claim is tied to the next: a "no" to its explanation, or a rumour to its correction. */
interface Handover {
  needsNext: boolean
  isNeeded: boolean
}

/**
 * Gives each claim of an answer its role, as the text arrives. However it is divided into chunks,
 * the roles are the same in the end.
 */
export class Reader {
  readonly roles: Role[] = []
  private readonly sentences: Sentence[] = []
  private readonly sources: Sources
  private readonly outline = new Outline()
  private language: Language
  /** The text after the last claim, which starts at `offset`, and the beginning of that. */
  private rest = ''
  private offset = 0
  private ahead = ''
  private inProse = false
  private hasEnded = false
  private hasList = false
  /** By the index of a plain heading or lead-in, the claims of substance under it so far. */
  private readonly under = new Map<number, number[]>()
  private readonly counted = new Map<number, CountedList>()
  private readonly antecedents: Antecedents
  /** Of the last claim. */
  private handover: Handover | undefined

  constructor(private readonly options: ReaderOptions) {
    const { prompt, context } = options
    this.sources = { prompt: new Source(prompt), context: new Source(context) }
    this.antecedents = new Antecedents(this.sentences, this.roles, this.sources.prompt)
    this.language = detectLanguage(normalise((prompt || context).slice(0, LANGUAGE_SAMPLE)))
  }

  /** Takes the next chunk of the answer, and the claims that it completed. */
  push(chunk: string, claims: readonly Claim[]): void {
    this.rest += chunk
    for (const claim of claims) this.read(claim)
    if (claims.length > 0) this.ahead = this.rest.slice(0, LOOKAHEAD)
    else if (this.ahead.length < LOOKAHEAD) this.ahead = (this.ahead + chunk).slice(0, LOOKAHEAD)
    this.noteCode(this.ahead)
  }

  end(): Role[] {
    this.hasEnded = true
    const scopes = this.outline.leave()
    // In a report, a heading may also stand over the sections that follow. The renderer removes one
    // that is left over nothing, but would leave the last one over a footer or a farewell.
    const last = this.roles.at(-1)?.isPlain && scopes.findLast(({ kind }) => kind === 'heading')
    for (const scope of scopes) {
      const isCounted = this.counted.has(scope.index)
      if (scope.sentence.form !== 'heading' || scope === last || isCounted) this.close(scope)
    }
    return this.roles
  }

  /** The claims that later text may still give further needs, so that they cannot be sent yet. */
  listUnsettled(): number[] {
    if (this.hasEnded || this.roles.length === 0) return []
    const last = this.roles.length - 1
    const unsettled = [...this.counted].flatMap(([index, { items }]) => [index, ...items.flat()])
    for (const [index, substance] of this.under) if (substance.length === 0) unsettled.push(index)
    if (this.handover?.needsNext || (this.mayBeQualified() && !this.roles[last].isPlain))
      unsettled.push(last)
    return unsettled
  }

  /** Changes whenever the roles, or what is unsettled, may have. */
  get revision(): string {
    return `${this.roles.length} ${this.roles.at(-1)?.isSubstance} ${this.mayBeQualified()}`
  }

  /** The plain headings and lead-ins that are still open, with the substance under each so far. */
  get openTitles(): ReadonlyMap<number, number[]> {
    return this.hasEnded ? new Map() : this.under
  }

  private read({ text: original, span = [this.offset, this.offset] }: Claim): void {
    const index = this.roles.length
    const gap = this.rest.slice(0, Math.max(0, span[0] - this.offset))
    this.rest = this.rest.slice(Math.max(0, span[1] - this.offset))
    this.offset = Math.max(this.offset, span[1])
    this.noteCode(gap.slice(0, LOOKAHEAD))
    this.inProse = readFences(gap, this.inProse).inProse

    const text = normalise(original)
    this.language = detectLanguage(text, this.language)
    const place = findPlace(gap, original, index === 0)
    const form = findForm({ original, text, place }, this.sentences.at(-1)?.place)
    const grammar = loadGrammar(this.language)
    const sentence = { original, text, place, grammar, form, isFirst: index === 0 }
    const kind = findPlainKind(sentence, this.sources)
    const isPlain = kind !== undefined
    const isFrame = kind === 'furniture' || (isPlain && form === 'heading')
    const role: Role = { isPlain, isSubstance: !isPlain, isFrame, needs: [], needsOne: [] }
    this.roles.push(role)
    this.sentences.push(sentence)

    for (const scope of this.outline.leave(sentence)) this.close(scope)
    this.tieToScopes(sentence, index)
    if (!isPlain) this.antecedents.tie(index)
    if (index > 0) this.tieToNeighbour(sentence, index, gap)
    if (index > 0 && followsWarning(sentence, this.sentences[index - 1])) role.needs.push(index - 1)
    this.handover = readHandover(sentence, isPlain)
    this.outline.enter(sentence, index)
    this.open(sentence, index)
  }

  private mayBeQualified(): boolean {
    return mayOpenCaveat(trimToLetter(normalise(this.ahead)))
  }

  /** Code is substance, and so is the claim that introduces it. */
  private noteCode(gap: string): void {
    const index = this.roles.length - 1
    const role = this.roles[index]
    if (!role || role.isSubstance || !readFences(gap, this.inProse).hasCode) return
    role.isSubstance = true
    this.under.delete(index)
    for (const substance of this.under.values()) substance.push(index)
  }

  private open({ form, text, grammar }: Sentence, index: number): void {
    const scope = this.outline.scopes.at(-1)
    if (scope?.index !== index) return
    if (this.roles[index].isPlain) this.under.set(index, [])
    const numeral = scope.kind !== 'item' && form !== 'header' && grammar.numeral.exec(text)?.[1]
    if (!numeral) return
    const count = Number(numeral) || grammar.numerals.indexOf(numeral) + 2
    this.counted.set(index, { count, items: [] })
  }

  private close({ index, sentence, first }: Scope): void {
    const role = this.roles[index]
    const substance = this.under.get(index)
    if (substance?.length) role.needsOne.push(substance)
    // A colon calls for something, so a lead-in with nothing of its own leads into what comes next.
    else if (substance && sentence.form === 'lead-in' && this.roles[index + 1])
      role.needs.push(index + 1)
    this.under.delete(index)

    const list = this.counted.get(index)
    this.counted.delete(index)
    if (list?.items.length !== list?.count || !list) return
    const items = list.items.filter((claims) => claims.length > 0)
    role.needsOne.push(...items)
    // Numbered steps still read right without a plain "five steps". Other lists would lose their sense.
    const isSpare = role.isPlain || sentence.form === 'sentence'
    const standsAlone = isSpare && first?.item === 'number' && !this.hasList
    this.hasList = true
    if (standsAlone && sentence.form !== 'heading') return
    for (const item of items.flat()) this.roles[item].needs.push(index)
  }

  private tieToScopes({ place }: Sentence, index: number): void {
    const role = this.roles[index]
    for (const scope of this.outline.scopes) {
      if (role.isSubstance) this.under.get(scope.index)?.push(index)
      const list = this.counted.get(scope.index)
      if (
        list &&
        place.item &&
        place.item === scope.first?.item &&
        place.indent === scope.first.indent
      ) {
        list.items.push([])
      }
      // With more items than its number, the lead-in counted something else.
      if (list && list.items.length > list.count) this.counted.delete(scope.index)
      if (role.isSubstance) list?.items.at(-1)?.push(index)
      if (!this.roles[scope.index].isPlain && governs(scope, place)) role.needs.push(scope.index)
    }
    this.hasList ||= place.item !== undefined && this.counted.size === 0
  }

  private tieToNeighbour(sentence: Sentence, index: number, gap: string): void {
    const before = index - 1
    const [role, neighbour] = [this.roles[index], this.roles[before]]
    const qualifies = !role.isPlain && neighbour.isSubstance && this.qualifies(sentence, gap)
    if (this.handover?.needsNext || qualifies) neighbour.needs.push(index)
    if ((this.handover?.isNeeded && !role.isPlain) || qualifies) role.needs.push(before)
  }

  /** Whether a sentence limits or denies the one before it. */
  private qualifies({ text, grammar, place }: Sentence, gap: string): boolean {
    const isApart =
      place.item || place.level > 0 || (place.startsParagraph && this.lastLine()?.item)
    if (isApart || grammar.no.test(trimToLetter(text))) return false
    const opensSo = grammar.caveat.test(trimToLetter(text))
    if (this.options.streaming) return opensSo && !LETTER.test(gap) && gap.length < LOOKAHEAD / 2
    return opensSo || grammar.innerCaveat.test(text)
  }

  private lastLine(): Place | undefined {
    const last = this.sentences.length - 1
    return this.sentences.findLast(({ place }, index) => index < last && place.startsLine)?.place
  }
}

function readHandover(
  { text, grammar, place, form }: Sentence,
  isPlain: boolean,
): Handover | undefined {
  if (place.isRow || form === 'heading') return undefined
  // A question that is not put to the reader is one that the text goes on to answer.
  if (form === 'question') {
    const isRhetorical = !grammar.listener.test(text) && !grammar.speaker.test(text)
    return isRhetorical ? { needsNext: true, isNeeded: !isPlain } : undefined
  }
  if (isPlain || place.item) return undefined
  const start = trimToLetter(text)
  if (grammar.hearsay.test(start)) return { needsNext: true, isNeeded: false }
  const verdict = grammar.no.test(start) ? 'no' : grammar.yes.test(start) ? 'yes' : undefined
  if (!verdict) return undefined
  const isBare = listContent(start, grammar).length <= BARE_VERDICT[verdict]
  return { needsNext: isBare, isNeeded: verdict === 'no' }
}

/** "Never do this in production. Run:" */
function followsWarning({ form, place }: Sentence, { text, grammar }: Sentence): boolean {
  return form === 'lead-in' && !place.item && grammar.warning.test(trimToLetter(text))
}

/** Whether a claim at `place` loses its sense without the claim that opened `scope`. */
function governs({ kind, sentence, first }: Scope, place: Place): boolean {
  const { form, text, grammar, isFirst } = sentence
  if (kind === 'item') return place.startsLine || form !== 'sentence' || LABELLED.test(text)
  // Nothing can slip under another heading when a document loses its title.
  if (kind === 'heading')
    return (
      !isFirst ||
      (form === 'heading' && sentence.place.level > 1) ||
      (first === place && place.item !== undefined)
    )
  if (kind === 'header') return true
  if (form === 'sentence' || form === 'question')
    return first?.item !== undefined && !grammar.countedNoun.test(text)
  return first?.item !== undefined || first?.isRow || !grammar.announcement.test(text)
}
