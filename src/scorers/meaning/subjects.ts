// Guesses what an English sentence is about, from the words before its first verb.

export const AUXILIARY =
  'is|are|was|were|am|has|have|had|does|do|did|can|could|will|would|should|must|may|might'
const VERB = `${AUXILIARY}|also|cannot|said|won|lost|made|took|gave|led|ran|sold|bought|became|began|went|came|left|met|wrote|built|grew|rose|fell|\\p{Ll}{2,}ed|\\p{Ll}{2,}[^\\Wsu]s`
const SUBJECT = new RegExp(
  `^(?:(?:In|On|At|By|After|Before|According|However|Additionally|Overall|Yes|No)\\b[^,]{0,60}, )?((?:[Tt]he |[Aa]n? )?(?![Tt]he |[Aa]n? )[^\\s,:]+(?: [^\\s,:]+){0,5}?)(?:,[^,]{1,80},| \\([^()]{1,60}\\))? (?:${VERB})\\b(?! (?:${AUXILIARY})\\b)`,
  'u',
)
const PRONOUN =
  /^((?:\p{L}+, )?)(he|she|it|they|his|her|its|their)(?= )(?! (?:is|was|may be|can be) (?:also |not )?\p{L}+ (?:to|that|whether)\b)/iu
const NO_SUBJECT =
  /^(?:he|she|it|they|his|her|its|their|this|these|that|those|there|here|i|you|we|if|when|to)\b/i
const NAME = /^(?!The |An? )(?:\S+ )*\p{Lu}\S*$/u

/** The subject of the claim before is what an opening pronoun most often points to. */
export function resolvePronoun(text: string, subject: string): string {
  return text.replace(PRONOUN, (whole, opening: string, pronoun: string) => {
    const isPerson = /^(?:he|she|his|her)$/i.test(pronoun)
    const isPlural = /^the/i.test(pronoun)
    const fits = isPerson
      ? NAME.test(subject)
      : isPlural === /(?:^|\s)\p{Ll}*[^\Ws]s$| and |^\p{Lu}\p{Ll}+[^\Ws]s$/u.test(subject)
    if (subject === '' || !fits) return whole
    const owns = /^(?:his|her|its|their)$/i.test(pronoun)
    return `${opening}${capitalize(subject)}${owns ? "'s" : ''}`
  })
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

/** Whether it opens with a word, such as "this", that names nothing. */
export function pointsElsewhere(text: string): boolean {
  return NO_SUBJECT.test(text)
}

/** The empty string if none is found. */
export function findSubject(text: string): string {
  const subject = SUBJECT.exec(text)?.[1] ?? ''
  return pointsElsewhere(subject) ? '' : subject
}

/** The subject, if it is written as a name is: "Velorin", or the "X2" of "The X2". */
export function findNamedSubject(text: string): string {
  const name = findSubject(text).replace(/^The /, '')
  return /^\p{Lu}\S*(?: [\p{Lu}\d]\S*){0,3}$/u.test(name) ? name : ''
}
