// What a sentence leans on in the sentences before it.
import { listContent, type Source } from './content.ts'
import type { Sentence } from './sentence.ts'
import type { Role } from './ties.ts'

/** One way in which a sentence leans on earlier text. */
type Reference =
  | { kind: 'pronoun' | 'sequel' }
  /** "This method", "the restaurant", "another guest". `noun` is the word after the first. */
  | { kind: 'pointer' | 'article' | 'other'; noun?: string }
  /** A surname, or a first name, by itself. */
  | { kind: 'name'; name: string }

const BEFORE_FIRST_LETTER = /^\P{L}+/u
/** A short phrase before the subject, such as "In 2019," or "According to the reviews,". */
const PREAMBLE = /^(?:[^ ,，]+ ){0,4}[^ ,，]{1,20}[,，] ?/
const INNER_NAME = /(?<=. )\p{Lu}\p{Ll}/u
const LONE_NAME = /(?<!\p{Lu}[\p{L}.]* |[\p{L}-])\p{Lu}\p{Ll}{2,}(?![\p{L}-]| \p{Lu})/gu
const NOUN_PHRASE = 24
/** References are looked for in so many characters at the start of a sentence. */
const REACH = 120
/** With more words of content before it, a pronoun or pointer may stand for one of those. */
const MOST_BEFORE = { pronoun: 1, pointer: 2 }
/** So many claims back, a reader still knows what was meant. */
const MEMORY = 12

export function trimToLetter(text: string): string {
  return text.replace(BEFORE_FIRST_LETTER, '')
}

function findNoun(text: string, cue: RegExpExecArray, { grammar }: Sentence): string | undefined {
  const start = cue.index + cue[0].length
  const [word] = text.slice(start, start + NOUN_PHRASE).match(grammar.word) ?? []
  return word && !grammar.verb.test(word) && !grammar.particles.has(word) ? word : undefined
}

function readSubject(text: string, sentence: Sentence): Reference | undefined {
  const { grammar } = sentence
  if (grammar.impersonal.test(text)) return undefined
  if (grammar.pronoun.test(text)) return { kind: 'pronoun' }
  for (const kind of ['pointer', 'article', 'other'] as const) {
    const cue = grammar[kind].exec(text)
    if (cue) return { kind, noun: findNoun(text, cue, sentence) }
  }
  return undefined
}

/** References from inside a sentence, which nothing earlier in that sentence could satisfy. */
function readInner(text: string, sentence: Sentence): Reference[] {
  const { grammar, original } = sentence
  const countBefore = ({ index }: RegExpExecArray): number =>
    listContent(text.slice(0, index), grammar).length
  const references: Reference[] = []

  const person = grammar.person.exec(text)
  if (person) {
    const before = text.slice(0, person.index)
    // "The author recounts her…" and "Ada sold her…" name the person themselves.
    const isNamed =
      INNER_NAME.test(original.slice(0, person.index)) || grammar.singular.test(before)
    if (countBefore(person) === 0 || !isNamed) references.push({ kind: 'pronoun' })
  }
  const object = grammar.object.exec(text)
  if (object && countBefore(object) <= MOST_BEFORE.pronoun) {
    if (!grammar.impersonal.test(text.slice(object.index))) references.push({ kind: 'pronoun' })
  }
  const article = grammar.innerArticle.exec(text)
  if (article?.index) references.push({ kind: 'article', noun: findNoun(text, article, sentence) })
  const pointer = grammar.innerPointer.exec(text)
  if (pointer?.index) {
    const noun = findNoun(text, pointer, sentence)
    if (countBefore(pointer) <= MOST_BEFORE.pointer) references.push({ kind: 'pointer', noun })
    else if (noun && text.indexOf(noun) > pointer.index) references.push({ kind: 'other', noun })
  }
  return references
}

function readName({ original, grammar }: Sentence): Reference[] {
  if (!grammar.marksNames) return []
  const names = original.slice(0, REACH / 2).match(LONE_NAME) ?? []
  return names
    .filter((name) => !grammar.isOrdinary(name.toLowerCase()))
    .map((name) => ({ kind: 'name', name }))
}

/** A sentence may lean in several ways at once: "Therefore, it…". */
function readReferences(sentence: Sentence): Reference[] {
  const { grammar } = sentence
  const text = trimToLetter(sentence.text.slice(0, REACH))
  const references: Reference[] = []
  const sequel = grammar.sequel.exec(text) ?? grammar.caveat.exec(text)
  const link = sequel ?? grammar.addition.exec(text)
  // "Additionally" leans on nothing in particular, so its sentence is still true alone.
  if (sequel) references.push({ kind: 'sequel' })
  const rest = link ? trimToLetter(text.slice(link[0].length)) : text
  const subject = readSubject(rest, sentence) ?? readSubject(rest.replace(PREAMBLE, ''), sentence)
  if (subject) references.push(subject)
  if (subject?.kind === 'pronoun') return references
  return [...references, ...readInner(text, sentence), ...readName(sentence)]
}

/** Ties each sentence to the earlier ones that it points back at. */
export class Antecedents {
  /** The claim that a pronoun would stand for. */
  private subject: number | undefined

  /** Both lists grow as the answer is read. */
  constructor(
    private readonly sentences: readonly Sentence[],
    private readonly roles: readonly Role[],
    private readonly prompt: Source,
  ) {}

  tie(index: number): void {
    const references = readReferences(this.sentences[index])
    const hasName = references.some(
      (each) => each.kind === 'name' && this.findIntroductions(each.name, index).length > 0,
    )
    // After "Keller", "she" needs whatever introduced Keller, and not the last subject.
    const open = hasName ? references.filter(({ kind }) => kind !== 'pronoun') : references
    for (const reference of open) this.tieOne(reference, index)
    if (!open.some(({ kind }) => kind === 'pronoun')) this.subject = index
  }

  private tieOne(reference: Reference, index: number): void {
    const { needs, needsOne } = this.roles[index]
    const needOneOf = (group: number[]): void => {
      if (group.length > 0) needsOne.push(group)
    }
    const before = index - 1
    const follows = before >= 0 && !this.roles[before].isPlain && !this.sentences[index].place.item
    const noun = 'noun' in reference ? reference.noun : undefined
    const mentions = noun ? this.findMentions(noun, index) : []
    const isAsked = noun !== undefined && this.prompt.hasWord(noun)

    switch (reference.kind) {
      case 'pronoun':
        if (this.subject !== undefined) needs.push(this.subject)
        break
      case 'name':
        needOneOf(this.findIntroductions(reference.name, index))
        break
      case 'article':
        if (noun && !isAsked) needOneOf(this.findIntroduced(noun, mentions))
        break
      case 'other': {
        // "Another guest" follows one guest, and not "guests" at large.
        const single = mentions.filter((other) => this.sentences[other].text.includes(`${noun} `))
        needOneOf(single.length > 0 ? single : mentions)
        break
      }
      default:
        if (mentions.length > 0 && (isAsked || !mentions.includes(before))) needOneOf(mentions)
        else if (follows) needs.push(before)
    }
  }

  /** The recent claims of substance that hold a noun. */
  private findMentions(noun: string, index: number): number[] {
    const found: number[] = []
    for (let other = Math.max(0, index - MEMORY); other < index; other++) {
      if (!this.roles[other].isPlain && this.sentences[other].text.includes(noun)) found.push(other)
    }
    return found
  }

  /**
   * "The branch" needs a mention if "a branch" or "Ghent Branch" brought it in. After "one guest" and then "another
   * guest", "the guest" is the second.
   */
  private findIntroduced(noun: string, mentions: number[]): number[] {
    const latest = mentions.findLast((index) => {
      const text = trimToLetter(this.sentences[index].text)
      const cue = this.sentences[index].grammar.other.exec(text)
      return cue && text.slice(0, cue[0].length + NOUN_PHRASE).includes(noun)
    })
    if (latest !== undefined) return [latest]
    const isIntroduced = mentions.some((index) => {
      const { original, text, grammar } = this.sentences[index]
      const at = text.indexOf(noun)
      const isInName =
        grammar.marksNames && INNER_NAME.test(original.slice(Math.max(0, at - 2), at + 2))
      return isInName || grammar.indefinite.test(text.slice(Math.max(0, at - NOUN_PHRASE), at))
    })
    return isIntroduced ? mentions : []
  }

  /** The claims that give a name in full, unless the prompt or a plain title has it. */
  private findIntroductions(name: string, index: number): number[] {
    const found: number[] = []
    for (let other = Math.max(0, index - 2 * MEMORY); other < index; other++) {
      if (!givesInFull(this.sentences[other], name)) continue
      if (this.roles[other].isPlain) return []
      found.push(other)
    }
    return found.length > 0 && this.prompt.hasWord(name.toLowerCase()) ? [] : found
  }
}

const WORD_BEFORE = /\p{Lu}[\p{L}.]* $/u

function givesInFull({ original, grammar }: Sentence, name: string): boolean {
  const at = original.indexOf(name)
  const [before] =
    WORD_BEFORE.exec(original.slice(Math.max(0, at - NOUN_PHRASE), Math.max(0, at))) ?? []
  return before !== undefined && !grammar.isOrdinary(before.trim().toLowerCase())
}
