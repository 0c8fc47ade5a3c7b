/**
 * What "yes" means under a name. `true`: that the claim is true, as under "correct" or "label".
 * `false`: that it is false, as under "hallucinated". Otherwise the name does not say, and is either
 * a `question` such as "is_reviewed", or just `unknown`.
 */
export type Polarity = 'true' | 'false' | 'question' | 'unknown'

const FAULT =
  /^(hall?u[cz]ina.*|halluc|wrong|errors?|erroneous|incorrect(ness)?|inaccura.*|inconsisten.*|invalid|un(true|truthful|supported|grounded|faithful.*|factual)|nonfactual|false(hoods?)?|fabricat.*|confabulat.*|madeup|invented|contradict.*|refuted|mistakes?|faults?|faulty|misleading|misinformation|fake|lies?|bad|fail(s|ed|ure)?|rejected|falsch|fehler.*|faux|erreurs?|falso)$/
const SOUND =
  /^(correct(ness)?|true|truth(ful(ness)?)?|accura(te|cy)|support(ed|s)?|grounded(ness)?|faithful(ness)?|factual(ity|ly)?|valid|consisten(t|cy)|entail(ed|ment)|verified|right|ok|okay|good|pass(ed|es)?|accept(ed|able)|approved|richtig|korrekt|wahr|vrai|correcto|verdadero)$/
const NEGATION = /^(no|not|non|without|free|never|isnt|nicht|kein|keine)$/
/** Names of the label itself, or of who gave it. */
const NEUTRAL =
  /^(labels?|verdict|annotations?|annotator|judge|judge?ment|assessment|rating|grade|result|decision|evaluation|eval|review|reviewer|rater|check|fact|choices?|answer|response|claims?|class|category|tags?|taxonomy|ner|spans?|human|expert|manual|gold|ground|final|my|our|llm|gpt|model|value|y|target|urteil|bewertung|etiqueta|étiquette|\d+|[a-z])$/
const QUESTION = /^(is|has|have|was|are|does|did|any|contains?|needs?|should|flag(ged)?)$/

function splitWords(name: string): string[] {
  const spaced = name.normalize('NFKC').replace(/(\p{Ll})(\p{Lu}|\d)/gu, '$1 $2')
  return (
    spaced
      .toLowerCase()
      .replace(/made[\s_-]up/, 'madeup')
      .replace(/\(?\b(yes|y|1|true)\s*(\/|or)\s*(no|n|0|false)\b\)?|'/g, '')
      .match(/[\p{L}\p{N}]+/gu) ?? []
  )
}

export function findPolarity(name: string): Polarity {
  const words = splitWords(name)
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word))
  const isFault = has(FAULT)
  // "Factual error" is a fault, but "correct or hallucinated" asks which.
  if (isFault && has(SOUND) && (words.includes('or') || name.includes('/'))) return 'question'
  // "Hallucination check: yes" may mean that one was found, or that the check was passed.
  if (isFault && has(/^(check|test|pass(ed)?|ok|checked)$/)) return 'question'
  if (isFault || has(SOUND)) return isFault === has(NEGATION) ? 'true' : 'false'
  if (has(QUESTION) || has(NEGATION) || name.includes('?')) return 'question'
  // In a dotted name, the last part says what the value is.
  const last = splitWords(name.split('.').at(-1) ?? '')
  return last.every((word) => NEUTRAL.test(word)) ? 'true' : 'unknown'
}
