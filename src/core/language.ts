// Tells which script and language a text is in, well enough to notice one that is new.

const SCRIPTS = Object.entries({
  Latin: /\p{sc=Latin}/gu,
  Cyrillic: /\p{sc=Cyrillic}/gu,
  Greek: /\p{sc=Greek}/gu,
  Arabic: /\p{sc=Arabic}/gu,
  Hebrew: /\p{sc=Hebrew}/gu,
  Devanagari: /\p{sc=Devanagari}/gu,
  Thai: /\p{sc=Thai}/gu,
  Korean: /\p{sc=Hangul}/gu,
  'Chinese or Japanese': /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu,
})
const SAMPLE = 200
const PLAIN_LATIN = /^[^a-z\u0250-\uffff]*[a-z][^\u0250-\u1fff\u2c00-\uffff]*$/i

/** The writing system of most letters at the start of a text, if it has any. */
export function detectScript(text: string): string | undefined {
  const start = text.slice(0, SAMPLE)
  if (PLAIN_LATIN.test(start)) return 'Latin'
  const letters = start.match(/\p{L}/gu)?.length ?? 0
  return SCRIPTS.find(([, pattern]) => (start.match(pattern)?.length ?? 0) > letters / 2)?.[0]
}

/** The commonest small words of the languages that share a script with others. */
const COMMON_WORDS = {
  English: 'the of and to in is a was it that for on with are as by at not you this has have an',
  German: 'der die das und ist in von den mit nicht ein eine im zu für auf wurde sind dem des es',
  French: 'le la les de des du et est un une en à dans que qui pour pas sur au il a par été sont',
  Spanish: 'el la los las de del y es un una en que por con para no se al fue a su como está son',
  Italian: 'il la le di del della e è un una in che per con non si nel sono da a al dei stato gli',
  Portuguese: 'o a os as de do da e é um uma em que por com para não se no na foi dos são ao',
  Catalan: 'el la els les de del i és un una en que per amb no es va a al ser dels són',
  Dutch: 'de het een en is in van dat op met niet voor zijn te aan er bij om werd ook',
  Swedish: 'och är i att det en ett som av på för med inte den till har var från de',
  'Danish or Norwegian': 'og er i at det en et som af av på for med ikke den til har var fra de',
  Finnish: 'ja on ei se että oli ovat joka myös mutta kuin hän sen tai vuonna jossa noin ole',
  Polish: 'i w z na jest nie się do to że o od przez są dla oraz był roku jak po a',
  Czech: 'a v z na je ne se do to že o od ve jsou pro byl byla roce jako který s',
  Romanian: 'și în de la este un o cu nu pe din a care pentru sunt fost mai al',
  Hungarian: 'a az és egy hogy nem is van volt meg de vagy mint ez amely csak',
  Turkish: 've bir bu için ile da de olarak olan en çok daha değil gibi yılında sonra',
  Indonesian: 'dan yang di ini itu dengan untuk dari adalah tidak pada ke dalam oleh akan',
  Vietnamese: 'và là của có không được trong một các những cho với này người năm',
  Russian: 'и в не на что с по это из как к был была для от он году или также',
  Ukrainian: 'і в у не на що з та це як до був була для від він році або також є',
  Arabic: 'في من على إلى أن عن هو هي التي الذي هذا مع كان عام',
  Persian: 'در از به که این را با است برای یک شده سال بود آن',
}
const LANGUAGES = Object.keys(COMMON_WORDS)

/** For each word, the indexes of the languages that use it. */
const USERS = new Map<string, number[]>()
for (const [language, words] of Object.values(COMMON_WORDS).entries()) {
  for (const word of words.split(' ')) USERS.set(word, [...(USERS.get(word) ?? []), language])
}

const BETWEEN_WORDS = /[\s.,;:!?"'’()*]+/
const KANA = /[\u3041-\u30fa]/
const FEWEST_WORDS = 3
/** A name or a title in another language brings a word or two of it. */
const LEAD = 2

/**
 * The language at the start of a text, or nothing if that is unclear. It is also nothing unless the
 * language clearly beats all that are `known`.
 */
export function detectLanguage(text: string, known: readonly string[] = []): string | undefined {
  const start = text.slice(0, SAMPLE)
  if (detectScript(start) === 'Chinese or Japanese') {
    const language = KANA.test(start) ? 'Japanese' : 'Chinese'
    return known.includes(language) ? undefined : language
  }
  const votes = LANGUAGES.map(() => 0)
  // Each word votes once, so that a list of "de" names is not French.
  for (const word of new Set(start.toLowerCase().split(BETWEEN_WORDS))) {
    for (const language of USERS.get(word) ?? []) votes[language]++
  }
  const most = Math.max(...votes)
  const isClear =
    most >= FEWEST_WORDS &&
    known.every((name) => (votes[LANGUAGES.indexOf(name)] ?? 0) <= most - LEAD)
  return isClear ? LANGUAGES[votes.indexOf(most)] : undefined
}
