// Picks the language to reply in. Unlike `language.ts`, it must judge from a few words.

/** Common words that few of the other languages here share. */
const COMMON_WORDS: Record<string, string> = {
  en: `the and of to is are that with for it this you have not be what how can from by which were
    has had its they their there would should been at than hello thanks`,
  de: `der die das und ist sind nicht ein eine einen mit für von zu den dem auf ich sie wird wurde
    auch wie bei im hat aus um nach über kostet können kann hallo danke`,
  fr: `le les des du est sont et une pour dans pas avec sur au aux vous je ce cette qui été elle ont
    à quel quelle combien bonjour merci`,
  es: `el los las es y una con por para del está están son fue su sus al más pero qué cómo cuál
    cuánto tiene puede hay hola gracias`,
  it: `il gli è di che per della delle degli nel nella sono non una con del alla più anche ciao`,
  pt: `os é um uma não com para da dos na ao em foi são você mais por está tem olá`,
  nl: `het een van en is zijn niet voor met op dat wordt werd ook aan bij je`,
}

/** Kana comes before Han, which Japanese uses too. */
const SCRIPTS: Record<string, RegExp> = {
  ja: /[\u3040-\u30ff]/g,
  ko: /\p{Script=Hangul}/gu,
  zh: /\p{Script=Han}/gu,
  ru: /\p{Script=Cyrillic}/gu,
  el: /\p{Script=Greek}/gu,
  ar: /\p{Script=Arabic}/gu,
  he: /\p{Script=Hebrew}/gu,
  hi: /\p{Script=Devanagari}/gu,
  th: /\p{Script=Thai}/gu,
}

const WORDS = Object.entries(COMMON_WORDS).map(([language, list]) => ({
  language,
  words: new Set(list.split(/\s+/)),
}))
const SAMPLE_LENGTH = 1000
const TWO_CAPITALS = /\p{Lu}\p{Ll}{1,3} \p{Lu}/u

/** The language of a text's start, as a two-letter code. Undefined if it is too short to tell. */
export function guessLanguageCode(text: string): string | undefined {
  const sample = text.slice(0, SAMPLE_LENGTH).toLowerCase()
  const latin = sample.match(/\p{Script=Latin}+/gu) ?? []
  for (const [language, letters] of Object.entries(SCRIPTS)) {
    const weight = language === 'ja' ? 4 : 1
    if (weight * (sample.match(letters)?.length ?? 0) > 1.5 * latin.length) return language
  }
  const [best, second] = WORDS.map(({ language, words }) => ({
    language,
    count: latin.filter((word) => words.has(word)).length,
  })).sort((first, other) => other.count - first.count)
  // One word alone may belong to a name, as in "Los Angeles" or "von Neumann".
  const mayBeName = latin.length >= 5 || TWO_CAPITALS.test(text.slice(0, SAMPLE_LENGTH))
  const needed = best.language !== 'en' && mayBeName ? 2 : 1
  return best.count >= needed && best.count > second.count ? best.language : undefined
}
