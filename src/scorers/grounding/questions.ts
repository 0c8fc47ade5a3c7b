// `grounding` and `meaning` both read their sources through this file: a change is a new version of each.

/** A sentence with its closing marks. A full stop ends one only before a space. */
const SENTENCE =
  /(?:[^.!?\n。！？؟]|\.(?![\s"”')]|$)|(?<=\b(?:\p{Lu}|Mr|Mrs|Ms|Dr|St|vs))\.)*(?:[.!?。！？؟]+["”')]*|\n|$)/gu
const QUESTION_MARK = /[?？؟]["”')]*$/
const ENDED = /[.!。！।]["”')]*$/
/** These open a question even if its mark is left out. */
const ASKING =
  /^(?:(?:q|question|user): ?)?(?:who|what|when|where|why|how|which|is|are|was|were|do|does|did|can|could|has|have|will|would|should|wer|wann|warum|wie|ist|stimmt)\b/i
const REQUESTING =
  /^(?:(?:please|now|also|then|and|just),? )*(?:tell (?:me|us)|explain|describe|confirm|verify|check (?:that|if|whether)|prove|show (?:me|that)|say|write|summari[sz]e|list|give (?:me|us)|remind me|elaborate|discuss|erkl[aä]re?|best[aä]tige|i(?: have|'ve|’ve)? (?:heard|read|think|believe|assume|guess|wonder|was told|want to know|would like to know)|i['’]d like to know|(?:someone|somebody|a friend|my \w+) (?:said|says|told me|claims))\b|^(?:请问|请解释|请确认|听说|我听说)/i
/** It asks about the sentence before it, or after it, which is then a premise and no source. */
const CHECKING =
  /^(?:(?:is|was|isn['’]t) (?:that|this|it|the following)(?: \w+)? (?:true|right|correct|so|accurate)|am i right|right|correct|true(?: or false)?|really|(?:can you |please )?(?:confirm|verify|fact.check)(?: that| this| it)?|stimmt das|richtig|对吗|是吗|是真的吗)\s*(?:[?？.:]|$)/i
const ANSWERED = /^\s*(?:(?:a|answer|antwort|答)[:：]|(?:yes|no|ja|nein)[,.!])/i
const MARKED = /^\s*(?:#|\*\*|(?:q|question|frage|问)\d*[:：.])/i
/** A longer text with no closing mark is pasted data, and no query. */
const LONGEST_QUERY = 200

function blankRequest(sentence: string): string {
  // "Summarise this: ..." goes on with a source.
  const colon = sentence.search(/[:：](?!\d)/)
  return colon < 0 ? '\n' : `\n${sentence.slice(colon + 1)}`
}

/** What the user's message states, less what it asks. Sources that are pasted into it stay. */
export function stripQuestions(prompt: string): string {
  const whole = prompt.trim()
  if (whole.length <= LONGEST_QUERY && !/[.!。！।:：\n{]/.test(whole)) return ''
  const sentences = (whole.match(SENTENCE) ?? []).filter((sentence) => sentence !== '')
  const texts = sentences.map((sentence) => sentence.trim())
  const stated = texts.flatMap((text, index) => (text === '' ? [] : index))
  for (const [place, index] of stated.entries()) {
    const text = texts[index]
    // A pasted source may well hold instructions, and the user's own stand at its ends.
    const isOutermost = place < 2 || place >= stated.length - 2
    if (CHECKING.test(text)) {
      const premise =
        place === 0 ? (/[:：]./.test(text) ? undefined : stated[1]) : stated[place - 1]
      if (premise !== undefined) sentences[premise] = '\n'
      sentences[index] = '\n'
    } else if (QUESTION_MARK.test(text)) {
      if (!ANSWERED.test(texts[stated[place + 1]] ?? '')) sentences[index] = '\n'
    } else if (isOutermost && (REQUESTING.test(text) || (ASKING.test(text) && !ENDED.test(text)))) {
      sentences[index] = blankRequest(sentences[index])
    }
  }
  return sentences.join('').trim()
}

const PARAGRAPH_QUESTION = /[?？؟](?=[ \t]*(?:\r?\n\r?\n|$))/g

/**
 * The context holds the user's earlier messages too. So a question that ends its paragraph is left
 * out, unless it is a heading or an answer follows, as in a list of frequent questions.
 */
export function stripOpenQuestions(context: string): string {
  if (!context.includes('?') && !context.includes('？') && !context.includes('؟')) return context
  let kept = ''
  let from = 0
  for (const { index } of context.matchAll(PARAGRAPH_QUESTION)) {
    const paragraph = context.slice(from, index + 1)
    const lineStart = paragraph.lastIndexOf('\n') + 1
    const line = paragraph.slice(lineStart)
    const isAnswered = MARKED.test(line) || ANSWERED.test(context.slice(index + 1, index + 20))
    kept += isAnswered ? paragraph : paragraph.slice(0, lineStart) + stripQuestions(line)
    from = index + 1
  }
  return from === 0 ? context : kept + context.slice(from)
}
