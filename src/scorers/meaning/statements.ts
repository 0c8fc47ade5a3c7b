// Turns a claim into a statement that can be read alone. It looks only at the question and at
// earlier claims, so a stream gets the scores that the whole answer would.

import { splitProse } from './passages.ts'
import { readRow, spellField } from './records.ts'
import { AUXILIARY, capitalize, findSubject, pointsElsewhere, resolvePronoun } from './subjects.ts'
import { findTerms, stripMarks } from './terms.ts'

export interface Statement {
  text: string
  /** The claim less its marks, before anything was put in or left out. */
  written: string
  /** Words that help to find the evidence, and are not checked. */
  hint: string
  /** Set for a bare "No": the claim is that `text` is false. */
  isDenied?: boolean
}

const YES_NO_QUESTION = new RegExp(`(?:^|, )(${AUXILIARY}) ([^?]+)\\?$`, 'i')
const ASKED_SUBJECT =
  /^(?:(?:I|you|we|he|she|it|they|there) |.+? (?=(?:be|been) )|(?:the |an? |my |your |our |this |all )?(?:(?:\p{Lu}\S* )+(?<!^(?:the|an?) .*)|(?:\p{Lu}\S* |\S+ed )*\S+ ))/u
const YES_OR_NO = /^(yes|no)(?:[.!]?$|[,.!:;] | [-–—] )/i
const LONGEST_QUESTION = 300

/** From "Is the pool heated?" to "the pool is heated". */
function assertQuestion(question: string): string | undefined {
  const [, verb, rest] = YES_NO_QUESTION.exec(question) ?? []
  if (!verb) return undefined
  const subject = ASKED_SUBJECT.exec(rest)?.[0] ?? ''
  return `${subject}${verb.toLowerCase()} ${rest.slice(subject.length)}`
}

/** "Yes" and "No, it is not" say nothing without their question. A longer reply stands alone. */
function readReply(text: string, question: string): Omit<Statement, 'written'> | undefined {
  const [opening, word] = YES_OR_NO.exec(text) ?? []
  if (!opening) return undefined
  const rest = text.slice(opening.length)
  const terms = findTerms(rest.replace(/\b(?:not|cannot|\w+n['’]t)\b/gi, ''))
  const asked = assertQuestion(question)
  if (terms.size === 0 && asked) {
    return { text: `${capitalize(asked)}.`, hint: '', isDenied: word.toLowerCase() === 'no' }
  }
  if (terms.size < 3) return { text: `${question} ${text}`.trim(), hint: '' }
  return undefined
}

/** Words on where a claim came from. The source does not say them of itself. */
const ATTRIBUTION =
  /^(?:(?:based on|according to|as (?:stated|mentioned) in) (?:the )?(?:\p{L}+ ){0,2}(?:passages?|context|documents?|sources?|text|article|data|information)(?: \d+| provided| given)?, |(?:the )?(?:passage|article|text|document|source)(?: \d+)? (?:also )?(?:states|says|mentions|notes|reports|explains) that |(?:additionally|however|overall|furthermore|moreover|finally|also|in addition|in summary|therefore), )/iu

function splitRow(text: string): string[] | undefined {
  return /^\|.*\|$/.test(text)
    ? text
        .slice(1, -1)
        .split('|')
        .map((cell) => cell.trim())
    : undefined
}

/** The function returned takes an answer's claims in order. */
export function createStatementReader(prompt: string): (claim: string) => Statement {
  const question = (
    splitProse(prompt.slice(-4 * LONGEST_QUESTION)).findLast((each) => each.endsWith('?')) ?? ''
  ).slice(-LONGEST_QUESTION)
  let subject = ''
  let previous = question
  let columns: string[] | undefined

  return (claim) => {
    const plain = stripMarks(claim.normalize('NFC'))
    const cells = splitRow(plain)
    const row = cells && columns && readRow(columns, cells)
    columns = cells && (columns ?? cells)
    if (row)
      return {
        text: `${[...row.fields.map(spellField), ...row.texts].join('; ')}.`,
        written: plain,
        hint: '',
      }

    if (cells && !/\d/.test(plain)) {
      // The first row of a table names its columns, and says nothing more.
      return {
        text: `The text mentions ${cells.filter(Boolean).join(', ')}.`,
        written: plain,
        hint: '',
      }
    }

    const reply = readReply(plain, question)
    const bare = plain.replace(YES_OR_NO, '').replace(ATTRIBUTION, '')
    const text = resolvePronoun(bare === plain ? plain : capitalize(bare), subject)
    const statement = reply ?? { text, hint: pointsElsewhere(text) ? previous : '' }
    if (!/^(?:his|her|its|their) /i.test(bare)) subject = findSubject(statement.text)
    previous = statement.text.slice(0, LONGEST_QUESTION)
    return { ...statement, written: plain }
  }
}
