import type { Claim } from '../claim.ts'
import { listContent, Source } from './content.ts'
import { detectLanguage, loadGrammar, mayOpenCaveat, normalise } from './grammar.ts'
import type { Language } from './language.ts'
import { Outline, type Scope } from './outline.ts'
import { findPlace, type Place, readFences } from './place.ts'
import { assertsNothing, isPageFurniture, type Sentence, type Sources } from './plain.ts'
import { findMentions, MEMORY, readOpenings, trimToLetter } from './references.ts'
import type { Role } from './ties.ts'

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

const LEAD_IN = /[:：]\s*$/
const QUESTION = /[?？][^\p{L}\d]*$/u
const STOP = /[.!。！…;,][^\p{L}\d]*$/u
const ALL_BOLD = /^(\*\*|__)[^*_]+\1[:：]?$/
const LABELLED = /^[^.:：]{1,50}[:：]/
const LETTER = /\p{L}/u
/** How far past a claim its code, or the next claim's first words, are looked for. */
const LOOKAHEAD = 400
/** A "no" with no more words of content than this explains nothing by itself. */
const BARE_VERDICT = 3
const LANGUAGE_SAMPLE = 80

function findForm(original: string, text: string, place: Place, above?: Place): Sentence['form'] {
  if (place.level > 0) return 'heading'
  if (place.isRow) return above?.isRow && !place.startsParagraph ? 'sentence' : 'header'
  const ending = text.slice(-8)
  if (QUESTION.test(ending)) return 'question'
  const hasStop = STOP.test(ending)
  if (place.startsLine && !hasStop && ALL_BOLD.test(original)) return 'title'
  if (LEAD_IN.test(ending)) return 'lead-in'
  return place.startsLine && !place.item && !hasStop ? 'bare' : 'sentence'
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
  /** The claim that a pronoun would stand for. */
  private subject: number | undefined
  /** The last claim, if it is a yes or no that the next one should explain. */
  private verdict: 'yes' | 'no' | undefined

  constructor(private readonly options: ReaderOptions) {
    const { prompt, context } = options
    this.sources = { prompt: new Source(prompt), context: new Source(context) }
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
    const unsettled = [...this.counted.keys()]
    for (const [index, substance] of this.under) if (substance.length === 0) unsettled.push(index)
    const mayBeQualified = mayOpenCaveat(trimToLetter(normalise(this.ahead)))
    if (this.verdict || (mayBeQualified && !this.roles[last].isPlain)) unsettled.push(last)
    return unsettled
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
    const form = findForm(original, text, place, this.sentences.at(-1)?.place)
    const grammar = loadGrammar(this.language)
    const sentence = { original, text, place, grammar, form, isFirst: index === 0 }
    const isPlain = assertsNothing(sentence, this.sources)
    const isFrame = isPlain && (form === 'heading' || isPageFurniture(sentence))
    const role: Role = { isPlain, isSubstance: !isPlain, isFrame, needs: [], needsOne: [] }
    this.roles.push(role)

    for (const scope of this.outline.leave(sentence)) this.close(scope)
    this.tieToScopes(sentence, index)
    if (!isPlain) this.tieToEarlier(sentence, index, gap)
    this.verdict = isPlain ? undefined : readVerdict(sentence)
    this.outline.enter(sentence, index)
    this.open(sentence, index)
    this.sentences.push(sentence)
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
    this.under.delete(index)

    const list = this.counted.get(index)
    this.counted.delete(index)
    if (list?.items.length !== list?.count || !list) return
    const items = list.items.filter((claims) => claims.length > 0)
    role.needsOne.push(...items)
    // Numbered steps still read right without a plain "five steps". Other lists would lose their sense.
    const standsAlone = role.isPlain && first?.item === 'number' && !this.hasList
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
      if (role.isSubstance) list?.items.at(-1)?.push(index)
      if (!this.roles[scope.index].isPlain && governs(scope, place)) role.needs.push(scope.index)
    }
    this.hasList ||= place.item !== undefined && this.counted.size === 0
  }

  private tieToEarlier(sentence: Sentence, index: number, gap: string): void {
    const role = this.roles[index]
    const before = index - 1
    const openings = readOpenings(sentence)
    const hasPronoun = openings.some(({ kind }) => kind === 'pronoun')
    const { subject } = this
    if (!hasPronoun) this.subject = index
    if (before < 0) return
    const follows = !this.roles[before].isPlain
    const { place } = sentence

    for (const opening of openings) {
      const noun = 'nouns' in opening ? opening.nouns[0] : undefined
      const mentions = noun ? findMentions(noun, this.sentences, this.sources.prompt) : []
      if (opening.kind === 'pronoun') {
        if (subject !== undefined) role.needs.push(subject)
      } else if (opening.kind === 'addition') this.needAnyBefore(index)
      else if (mentions.length > 0 && (opening.kind === 'article' || !mentions.includes(before))) {
        if (mentions.every((each) => !this.roles[each].isPlain)) role.needsOne.push(mentions)
      } else if (opening.kind !== 'article' && follows && !place.item) role.needs.push(before)
    }
    if (!follows) return
    if (this.verdict) this.roles[before].needs.push(index)
    if (this.verdict === 'no') role.needs.push(before)
    if (this.qualifies(sentence, gap)) {
      this.roles[before].needs.push(index)
      role.needs.push(before)
    }
    const above = this.sentences[before]
    const isWarned =
      sentence.form === 'lead-in' && above.grammar.warning.test(trimToLetter(above.text))
    if (isWarned && !place.item) role.needs.push(before)
  }

  private needAnyBefore(index: number): void {
    const earlier: number[] = []
    for (let other = Math.max(0, index - MEMORY); other < index; other++) {
      if (!this.roles[other].isPlain) earlier.push(other)
    }
    if (earlier.length > 0) this.roles[index].needsOne.push(earlier)
  }

  /** Whether a sentence limits or denies the one before it. */
  private qualifies({ text, grammar, place }: Sentence, gap: string): boolean {
    const isApart =
      place.item || place.level > 0 || (place.startsParagraph && this.lastLine()?.item)
    if (isApart) return false
    const opensSo = grammar.caveat.test(trimToLetter(text))
    if (this.options.streaming) return opensSo && !LETTER.test(gap) && gap.length < LOOKAHEAD / 2
    return opensSo || grammar.innerCaveat.test(text)
  }

  private lastLine(): Place | undefined {
    return this.sentences.findLast(({ place }) => place.startsLine)?.place
  }
}

function readVerdict({ text, grammar, place }: Sentence): 'yes' | 'no' | undefined {
  const start = trimToLetter(text)
  const verdict = grammar.no.test(start) ? 'no' : grammar.yes.test(start) ? 'yes' : undefined
  if (!verdict || place.item || place.isRow) return undefined
  return listContent(start, grammar).length <= BARE_VERDICT ? verdict : undefined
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
  return first?.item !== undefined || first?.isRow || !grammar.announcement.test(text)
}
