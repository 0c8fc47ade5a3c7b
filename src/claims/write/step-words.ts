/** How a language counts steps. Each field lists alternatives of a pattern, parted by spaces. */
interface StepWords {
  /** Stands before a number, as in `Step 3`. */
  step: string
  first: string
  later: string
  /** These open a step only once a first one has been seen. */
  next: string
  /** In a lead-in, these say that the list under it is counted or is a procedure. */
  counts: string
}

const SPACED: Record<string, StepWords> = {
  en: {
    step: 'step stage phase',
    first: 'first(?:ly)? first\\sof\\sall',
    later: '(?:second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth)(?:ly)?',
    next: 'then next afterwards? after\\sthat finally lastly',
    counts:
      'two three four five six seven eight nine ten eleven twelve steps instructions directions',
  },
  de: {
    step: 'schritt',
    first: 'erstens zuerst zunächst',
    later: 'zweitens drittens viertens fünftens sechstens',
    next: 'dann danach anschließend schließlich zuletzt',
    counts: 'zwei drei vier fünf sechs sieben acht neun zehn schritten? anleitung',
  },
  fr: {
    step: 'étape',
    first: "premièrement (?:tout\\s)?d['’]abord",
    later: '(?:deux|trois|quatr|cinqu|six)ièmement',
    next: 'ensuite puis enfin',
    counts: 'deux trois quatre cinq sept huit dix étapes',
  },
  es: {
    step: 'paso',
    first: 'primero en\\sprimer\\slugar',
    later: 'segundo tercero cuarto quinto en\\s(?:segundo|tercer|cuarto|quinto)\\slugar',
    next: 'luego después a\\scontinuación finalmente por\\súltimo',
    counts: 'dos tres cuatro cinco seis siete ocho nueve diez pasos instrucciones',
  },
}

/** Chinese parts no words, so these are whole patterns. */
const CHINESE: StepWords = {
  step: '步[骤驟]\\s?[\\d一二三四五六七八九十]{1,3}|第[\\d一二三四五六七八九十]{1,3}步|[一二三四五六七八九十]{1,2}(?=、)',
  first: '首先|第一(?=[，、：])',
  later: '其次|第[二三四五六七八九十](?=[，、：])',
  next: '然[后後]|接[着著]|最[后後]',
  counts: '[\\d两兩二三四五六七八九十][个個步种種点點条條项項]|步[骤驟]',
}

function listWords(field: keyof StepWords): string {
  const words = Object.values(SPACED).flatMap((language) => language[field].split(' '))
  return words.sort((first, second) => second.length - first.length).join('|')
}

/** The label is the first group. Emphasis may stand around it. */
function opensWith(label: string): RegExp {
  return new RegExp(`^[*_]{0,3}((?:${label})[:：.)）,，、]?)`, 'iu')
}

function ordinal(field: 'first' | 'later' | 'next'): RegExp {
  return opensWith(`(?:${listWords(field)})(?![\\p{L}-])|${CHINESE[field]}`)
}

/** `Step 3:`, and at the start of a line `3.`, `(3)` or `c)`. */
export const NAMED_STEP = opensWith(`(?:${listWords('step')}) ?\\d{1,3}(?!\\d)|${CHINESE.step}`)
export const NUMBERED_STEP = opensWith(
  '(?:\\d{1,3}|[a-h])(?=[.)][*_]*(?:\\s|$))|[(（](?:\\d{1,2}|[a-h])(?=[)）])',
)
export const FIRST_STEP = ordinal('first')
export const LATER_STEP = ordinal('later')
export const NEXT_STEP = ordinal('next')

export const COUNTS_ITEMS = new RegExp(
  `(?<![\\p{L}\\d$€£.,-])(?:${listWords('counts')}|(?<!passages? |and |, )(?:[2-9]|1\\d|20)(?= \\p{L}{3}))(?![\\p{L}-])|${CHINESE.counts}`,
  'iu',
)
