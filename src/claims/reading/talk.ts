// Courtesies, questions back, admissions and announcements. A sentence is read clause by clause: one
// must be such an act, and no other may add anything to check.
import { listContent } from './content.ts'
import type { Grammar } from './grammar.ts'
import { trimEdges, type Wording } from './wording.ts'

/** How many words that no source has may name the topic of each act. */
const NEW_WORDS = { courtesy: 2, announcement: 2, condition: 3, question: 4, admission: 4 }
const PROMPT_OPENING = 200
const ADDRESSEE_WORDS = 2
const BRACKETED = /[(（][^()（）]*[)）]/g

class Talk {
  private readonly grammar: Grammar

  constructor(private readonly wording: Wording) {
    this.grammar = wording.grammar
  }

  isPlain(whole: string): boolean {
    const { grammar } = this
    const clauses = this.dropExamples(whole)
      .split(grammar.clauseBreak)
      .map(trimEdges)
      .filter(Boolean)
    let hasAct = false
    for (const [index, clause] of clauses.entries()) {
      if (this.isAct(clause, hasAct, index === clauses.length - 1)) hasAct = true
      else if (!this.isAside(clause, clauses[index - 1], hasAct)) return false
    }
    return hasAct
  }

  /** The examples in "Which browser do you use (such as Firefox)?" are not asserted. */
  private dropExamples(text: string): string {
    const { grammar, wording } = this
    if (wording.sentence.form !== 'question' || wording.boasts(text)) return text
    const rest = text.replace(BRACKETED, (aside) => (grammar.example.test(aside) ? '' : aside))
    const example = grammar.example.exec(rest)
    return example && !grammar.verb.test(rest.slice(example.index))
      ? rest.slice(0, example.index)
      : rest
  }

  private isAct(clause: string, followsAct: boolean, isLast: boolean): boolean {
    const { grammar, wording } = this
    if (grammar.assent.test(clause)) {
      const prompt = trimEdges(wording.sources.prompt.text.slice(0, PROMPT_OPENING))
      return !grammar.polarQuestion.test(prompt)
    }
    return (
      this.isCourtesy(clause) ||
      this.isAdmission(clause) ||
      this.isSelfTalk(clause) ||
      this.isQuestion(clause, followsAct) ||
      this.isAnnouncement(clause, isLast)
    )
  }

  /** What frames an act: a condition, a purpose, a name after a greeting, or a few empty words. */
  private isAside(clause: string, before = '', followsAct = false): boolean {
    const { grammar, wording } = this
    if (grammar.supposition.test(clause)) return wording.isTopic(clause, NEW_WORDS.condition)
    if (grammar.no.test(clause) || grammar.yes.test(clause)) return false
    if (grammar.topic.exec(clause)?.index === 0 && wording.isEchoed(clause)) return true
    if (grammar.verb.test(clause)) return false
    if (grammar.greeting.test(before) && this.isAddressee(clause)) return true
    if (grammar.topic.exec(clause)?.index === 0) return wording.isTopic(clause, 1)
    // The rest of a name that an announcement gives: "…of the Grand Hotel, Ghent:".
    if (followsAct && wording.sentence.form === 'lead-in' && wording.isNameOnly(clause)) return true
    // The later options of "Is it red, green or blue?"
    const isOption = followsAct && wording.sentence.form === 'question' && this.offersChoice()
    if (isOption && listContent(clause, grammar).length <= NEW_WORDS.condition) {
      return !wording.boasts(clause) && !grammar.topicQuestion.test(clause)
    }
    return wording.isEmpty(clause) && !grammar.negation.test(clause)
  }

  private isCourtesy(clause: string): boolean {
    const { grammar, wording } = this
    const cue = grammar.courtesy.exec(clause)
    if (!cue || !wording.isEmpty(clause.slice(0, cue.index))) return false
    const rest = clause.slice(cue.index + cue[0].length)
    const supposed = grammar.condition.exec(rest)?.index ?? rest.length
    const isUsersOwn = grammar.listener.test(rest)
      ? wording.isTopic(rest, 1)
      : wording.isEchoed(rest)
    if (grammar.sympathy.test(clause) && !wording.isEmpty(rest))
      return isUsersOwn && !wording.boasts(rest)
    if (grammar.deed.test(rest.slice(0, supposed))) return false
    if (wording.isEmpty(rest)) return !grammar.negation.test(rest.slice(0, supposed))
    if (grammar.presumption.test(rest) && !grammar.supposition.test(rest.trim())) return false
    if (grammar.greeting.test(clause) && this.isAddressee(rest.trim())) return true
    // Content may stand only in the topic or a condition: "thanks for…", "let me know if…".
    const topic = Math.min(grammar.topic.exec(rest)?.index ?? supposed, supposed)
    const stated = rest.slice(topic, supposed)
    if (grammar.permission.test(clause.slice(0, clause.length - rest.length + supposed))) {
      if (!wording.isEchoed(stated)) return false
    }
    if (!wording.isEmpty(rest.slice(0, topic)) || grammar.verb.test(stated)) return false
    if (grammar.headline.test(stated) && !wording.isEmpty(stated)) return false
    const mostNew = supposed < rest.length ? NEW_WORDS.condition : NEW_WORDS.courtesy
    return wording.isTopic(rest, mostNew) || this.namesOnly(rest)
  }

  private isAdmission(clause: string): boolean {
    const { grammar, wording } = this
    const isLacking = [grammar.negation, grammar.source, grammar.telling].every((rule) =>
      rule.test(clause),
    )
    if (
      isLacking &&
      !grammar.presumption.test(clause) &&
      wording.isEchoed(clause.replace(grammar.telling, ''))
    )
      return true
    const cue = grammar.admission.exec(clause)
    if (!cue || !wording.isEchoed(clause.slice(0, cue.index))) return false
    const rest = clause.slice(cue.index + cue[0].length)
    const stated = rest.slice(0, grammar.condition.exec(rest)?.index)
    // "I could not find that it was sold" and "I do not know why it failed" take something as given.
    const presumes = grammar.verb.test(stated) || grammar.presumption.test(rest)
    return (!presumes || wording.isEchoed(rest)) && wording.isTopic(rest, NEW_WORDS.admission)
  }

  /** The speaker on the conversation itself, in everyday words, and not on anything done. */
  private isSelfTalk(clause: string): boolean {
    const { grammar, wording } = this
    return (
      grammar.speaker.test(clause) &&
      !grammar.deed.test(clause) &&
      (wording.isEmpty(clause) || (grammar.greeting.test(clause) && this.namesOnly(clause)))
    )
  }

  /** Whether its one word of content is a name: "Thanks for choosing Acme". */
  private namesOnly(text: string): boolean {
    const { grammar, wording } = this
    const words = listContent(text, grammar)
    return (
      words.length === 1 &&
      wording.isSpecific(words[0]) &&
      wording.isCapitalised(words[0]) &&
      !wording.boasts(text) &&
      !/\d/.test(text)
    )
  }

  private isQuestion(clause: string, followsAct: boolean): boolean {
    const { grammar, wording } = this
    const opening = clause.replace(grammar.addition, '').replace(grammar.sequel, '').trim()
    const asks = wording.sentence.form === 'question' && grammar.question.test(opening)
    if (!asks && !grammar.request.test(opening)) return false
    if (grammar.presumption.test(clause) && !wording.isEmpty(clause)) return false
    // After a comma, "which climbs any hill" describes and does not ask.
    const isJoined = opening !== clause || grammar.listener.test(clause)
    if (followsAct && !isJoined && !wording.isEmpty(clause) && grammar.relative.test(opening))
      return false
    if (wording.isTopic(clause, NEW_WORDS.question)) return true
    const isChoice = asks && this.offersChoice() && grammar.listener.test(clause)
    return (
      isChoice &&
      !wording.boasts(clause) &&
      wording.listNew(clause).length <= NEW_WORDS.question + 1
    )
  }

  private offersChoice(): boolean {
    return this.grammar.choice.test(this.wording.sentence.text)
  }

  /** "Here are the steps", or a lead-in that only repeats the question. */
  private isAnnouncement(clause: string, isLast: boolean): boolean {
    const { grammar, wording } = this
    const leadsIn = wording.sentence.form === 'lead-in'
    const cue = grammar.announcement.exec(clause)
    if ((!cue && !(leadsIn && isLast)) || grammar.negation.test(clause)) return false
    const uncount = (text: string): string => text.replace(grammar.numeral, '')
    if (wording.isEchoed(uncount(clause))) return true
    if (!cue || !leadsIn || !wording.isEchoed(uncount(clause.slice(0, cue.index)))) return false
    const rest = clause.slice(cue.index + cue[0].length)
    const stated = rest.slice(0, grammar.condition.exec(rest)?.index)
    return !grammar.verb.test(stated) && wording.isTopic(uncount(clause), NEW_WORDS.announcement)
  }

  private isAddressee(text: string): boolean {
    const { grammar, wording } = this
    return (
      (text.match(grammar.word)?.length ?? 0) <= ADDRESSEE_WORDS &&
      listContent(text, grammar).every((word) => wording.isCapitalised(word)) &&
      !/\d/.test(text) &&
      !wording.boasts(text)
    )
  }
}

export function isPlainTalk(text: string, wording: Wording): boolean {
  return new Talk(wording).isPlain(text)
}
