// Chooses the few passages that the model reads for a claim. Its time grows with their length, and
// hardly at all with the source's.

import type { AnswerSources } from '../../core/scorer.ts'
import { cutPassages, type Passage } from './passages.ts'
import { type Field, spellField } from './records.ts'
import { findNamedSubject } from './subjects.ts'
import { findTerms } from './terms.ts'

/** How many characters of evidence each look at a claim may take. */
const LENGTHS = { near: 250, wide: 560 }
export type Look = keyof typeof LENGTHS

/** Once a chosen passage has a word, another that has it too gains only this share of its weight. */
const REPEAT_SHARE = 0.2
/** What a word of the hint weighs, beside one of the claim. */
const HINT_SHARE = 0.2
/** A record may take this share of the room. */
const RECORD_SHARE = 0.9
/** Fields that share no word with the claim fill a record up to this length. */
const BACKGROUND_LENGTH = 120
/** A shorter sentence, such as "Yes" or "Free", means nothing without what stands before it. */
const STANDS_ALONE = /.{12}|\p{sc=Han}{4}/u
/** Indexing lets other requests run after this many passages. */
const PASSAGES_AT_ONCE = 1000

/** Opens with a word that points back, so it needs the sentence before it. */
const POINTS_BACK = /^(?:he|she|it|they|his|her|its|their|this|these|that|those|however|but)\b/i
/** Only the passages that share most with a claim are weighed against each other. */
const CANDIDATES = 48

function toComparable(text: string): string {
  return text
    .toLowerCase()
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/ ?[.!。।]$/, '')
}

/** Data says "take out" or "wifi" where an answer says "takeout" or "Wi-Fi". */
function findFieldTerms(text: string): Set<string> {
  const joined = text.match(/(?<!\p{L})\p{L}+ (?:out|in|up)\b/giu) ?? []
  return findTerms(`${text} ${joined.map((words) => words.replace(' ', '')).join(' ')}`)
}

/** Given "Wi-Fi: unknown", the model finds that there is no Wi-Fi. So only such a claim is shown it. */
const SAYS_UNKNOWN =
  /\b(?:unknown|unclear|information|null|not (?:known|specified|mentioned|stated|listed))\b/i

/** Addresses and ids take many tokens, and matter only to a claim that quotes them. */
function isOpaque(name: string, value: string): boolean {
  return /^https?:\/\//.test(value) || /\S id$/i.test(name)
}

type Weights = Map<string, number>

/** Offers candidates by the weight of their terms, preferring terms that no accepted one has. */
class Picker {
  private readonly wanted: Weights
  private offered: string[] = []

  constructor(
    private readonly candidates: Map<number, string[]>,
    private readonly weights: Weights,
  ) {
    this.wanted = new Map(weights)
  }

  next(): number | undefined {
    let best: number | undefined
    let most = -1
    for (const [place, terms] of this.candidates) {
      const gain = terms.reduce((sum, term) => sum + (this.wanted.get(term) ?? 0), 0)
      if (gain > most) [best, most, this.offered] = [place, gain, terms]
    }
    if (best !== undefined) this.candidates.delete(best)
    return best
  }

  /** Whether the candidate that `next` gave last has a term that no accepted one has. */
  addsTerm(): boolean {
    return this.offered.some((term) => this.wanted.get(term) === this.weights.get(term))
  }

  /** Takes the candidate that `next` gave last. */
  accept(): void {
    for (const term of this.offered)
      this.wanted.set(term, (this.wanted.get(term) ?? 0) * REPEAT_SHARE)
  }
}

/** Of a record: its first field, those that the claim speaks of, and then a few more. */
function showFields(
  all: readonly Field[],
  claim: string,
  weights: Weights,
  length: number,
): string {
  const fields = all
    .filter(({ value }) => value !== undefined || SAYS_UNKNOWN.test(claim))
    .filter(({ name, value = '' }) => !isOpaque(name, value) || claim.includes(value))
    .map(spellField)
  const shared = fields.map((field) =>
    [...findFieldTerms(field)].filter((term) => weights.has(term)),
  )
  const picker = new Picker(new Map(shared.entries()), weights)
  const shown = new Set([0])
  let used = fields[0]?.length ?? 0
  for (let at = picker.next(); at !== undefined; at = picker.next()) {
    const room = shared[at].length > 0 ? length * RECORD_SHARE : BACKGROUND_LENGTH
    if (shown.has(at) || (shown.size > 1 && used + fields[at].length > room)) continue
    picker.accept()
    shown.add(at)
    used += fields[at].length + 2
  }
  return `${fields.filter((_, at) => shown.has(at)).join('; ')}.`
}

/** A request's sources, ready to be searched. */
export class SourceIndex {
  private readonly passages: Passage[] = []
  private readonly places = new Map<string, number[]>()
  private readonly topics = new Set<string>()
  private readonly sentences = new Map<string, number>()

  static async build(sources: AnswerSources): Promise<SourceIndex> {
    const index = new SourceIndex()
    for (const passage of cutPassages(sources)) {
      index.add(passage)
      if (index.passages.length % PASSAGES_AT_ONCE === 0)
        await new Promise((resume) => setTimeout(resume))
    }
    return index
  }

  private add(passage: Passage): void {
    const { text, heading, topic = '', fields } = passage
    if (topic) this.topics.add(topic)
    const place = this.passages.push(passage) - 1
    if (!text.endsWith('?') && STANDS_ALONE.test(text))
      this.sentences.set(toComparable(text), place)
    for (const term of (fields ? findFieldTerms : findTerms)(`${heading} ${topic} ${text}`)) {
      const places = this.places.get(term)
      if (places) places.push(place)
      else this.places.set(term, [place])
    }
  }

  /** The place of the whole sentence that the claim copies word for word, if there is one. */
  findCopy(claim: string): number | undefined {
    return this.sentences.get(toComparable(claim))
  }

  /** `hint` has words that help to find the place, such as the question's. */
  findEvidence(claim: string, hint: string, look: Look): string {
    const length = LENGTHS[look]
    const isRival = this.findRivals(claim)
    const weights = this.weigh(claim, hint)
    const chosen = new Map<number, string>()
    let room = length
    const take = (place: number, isNeeded: boolean): boolean => {
      const passage = this.passages[place]
      if (passage === undefined || chosen.has(place) || isRival(passage)) return false
      const text = passage.fields
        ? showFields(passage.fields, claim, weights, length)
        : passage.text
      if (!isNeeded && (text.length > room || [...chosen.values()].includes(text))) return false
      chosen.set(place, text)
      room -= text.length
      return true
    }

    const picker = new Picker(this.findCandidates(weights), weights)
    for (let place = picker.next(); place !== undefined; place = picker.next()) {
      const isBest = chosen.size === 0
      // Rows share their columns' names, so those alone are no reason to show another.
      if (look === 'near' && this.passages[place].fields && !picker.addsTerm()) continue
      if (!take(place, isBest)) continue
      picker.accept()
      const { text } = this.passages[place]
      if (text.endsWith('?')) take(place + 1, isBest)
      else if (POINTS_BACK.test(text)) take(place - 1, isBest)
    }
    // A paraphrase may share no word with its evidence, so what room is left goes to neighbours.
    if (chosen.size === 0) take(0, true)
    for (const place of chosen.keys()) {
      const isRecord = this.passages[place].fields !== undefined
      for (const next of isRecord ? [] : [place + 1, place - 1]) {
        if (!this.passages[next]?.fields) take(next, false)
      }
    }
    return this.join(chosen)
  }

  /**
   * A claim about one medicine must not rest on "It is safe" in the paragraph on another, and the
   * model would let it. So the paragraphs that open with other names are left out.
   */
  private findRivals(claim: string): (passage: Passage) => boolean {
    const named = findNamedSubject(claim)
    if (!this.topics.has(named)) return () => false
    return ({ text, topic }) =>
      Boolean(topic) &&
      !claim.includes(topic ?? '') &&
      !text.toLowerCase().includes(named.toLowerCase())
  }

  /** A word that few passages have says more about where to look. */
  private weigh(claim: string, hint: string): Weights {
    const weights: Weights = new Map()
    const add = (text: string, share: number): void => {
      for (const term of findTerms(text)) {
        const count = this.places.get(term)?.length
        if (count) weights.set(term, share * Math.log(1 + this.passages.length / count))
      }
    }
    add(hint, HINT_SHARE)
    add(`${claim} ${claim.replace(/(?<=\p{L})-(?=\p{L})/gu, '')}`, 1)
    return weights
  }

  /** The passages that share most with the claim, each with the terms that it shares. */
  private findCandidates(weights: Weights): Map<number, string[]> {
    const totals = new Map<number, number>()
    for (const [term, weight] of weights) {
      for (const place of this.places.get(term) ?? []) {
        totals.set(place, (totals.get(place) ?? 0) + weight)
      }
    }
    const best = [...totals].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, CANDIDATES)
    const candidates = new Map(best.map(([place]): [number, string[]] => [place, []]))
    for (const term of weights.keys()) {
      for (const place of this.places.get(term) ?? []) candidates.get(place)?.push(term)
    }
    return candidates
  }

  /** In the source's order, with each heading once. */
  private join(chosen: Map<number, string>): string {
    let last = ''
    const parts = [...chosen]
      .sort(([a], [b]) => a - b)
      .map(([place, text]) => {
        const { heading } = this.passages[place]
        const isNew = heading !== last && heading !== '' && heading !== text
        last = heading
        const sentence = /[\p{L}\p{N}]$/u.test(text) ? `${text}.` : text
        return isNew ? `${heading.replace(/:$/, '')}: ${sentence}` : sentence
      })
    return parts.join(' ')
  }
}
