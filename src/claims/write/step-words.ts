/** How a language tells a procedure. Each field lists alternatives of a pattern, parted by spaces. */
interface StepWords {
  /** Stands before a number, as in `Step 3`. */
  step: string
  /** From one upwards. */
  numerals: string
  /** What a text counts when it announces what follows, as in `three reasons`. */
  items: string
  /** And what it counts without announcing them, as in `in two sentences`. */
  measures: string
  first: string
  /** These open a step only once an earlier one has been seen. */
  next: string
  /** In a heading or a lead-in, these say that a procedure follows. */
  procedure: string
  /** How an instruction opens. */
  command: string
}

/** English words that stand before an article as a verb would, in `Over the years`. */
const NOT_VERBS = `in on at to of as by for with from into over under after before during through
  within without despite unlike like among about across around between behind beyond near upon via
  per since until when while where if once although though because whether and but or so yet nor both
  all only also even just not half such what how why that then now here there today however perhaps
  given is was are were has had does did can will would should could make note`

const SPACED: Record<string, StepWords> = {
  en: {
    step: 'step stage(?=\\s\\w+[:.]) phase(?=\\s\\w+[:.])',
    numerals: 'one two three four five six seven eight nine ten eleven twelve',
    items: `steps stages phases things reasons ways options tips benefits advantages drawbacks factors
      (?:key|main)\\spoints types kinds methods rules causes examples requirements`,
    measures:
      'passages sources documents words sentences (?:minute|hour|day|week|month|year|star)s?',
    first: 'first(?:ly)?(?=[,:]) first\\sof\\sall to\\s(?:begin|start)(?=,) (?:begin|start)\\sby',
    next: `(?:second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth)(?:ly)?(?=[,:]) then
      next(?=[,:]) afterwards? after\\sthat finally lastly`,
    procedure: `steps instructions directions procedure checklist how\\sto do\\sthe\\sfollowing
      in\\s(?:this\\s)?order(?!\\sto) ^to\\s(?!sum)\\p{L}+`,
    command:
      `(?!(?:${NOT_VERBS.split(/\s+/).join('|')})\\s)[a-z]{2,}(?<![^s]s|[^e]ed|\\w{3}ing|\\w{3}ly)` +
      '(?:\\s(?:up|off|out|down))?\\s(?:the|an?|your|it|them|every|all|each|any) ' +
      'click press tap select choose enter go open run wait add stir mix preheat bake remove insert ' +
      'restart install download turn sign\\sin log\\sin make\\ssure',
  },
  de: {
    step: 'schritt',
    numerals: 'eins zwei drei vier fünf sechs sieben acht neun zehn',
    items: 'schritten? dinge gründen? möglichkeiten optionen tipps vorteile arten regeln',
    measures: 'quellen sätzen? minuten stunden tagen? jahren?',
    first: 'erstens zuerst zunächst als\\serstes',
    next: 'zweitens drittens viertens fünftens sechstens dann danach anschließend schließlich zuletzt',
    procedure: 'schritten? anleitung vorgehen wie\\sfolgt\\svor so\\sgeh(?:t|en)',
    command: '(?!wenn|können|haben|werden)\\p{L}+[elr]n\\ssie',
  },
  fr: {
    step: 'étape',
    numerals: 'un deux trois quatre cinq six sept huit neuf dix',
    items: 'étapes choses raisons façons options conseils avantages types règles',
    measures: 'phrases minutes heures jours ans',
    first: "premièrement (?:tout\\s)?d['’]abord",
    next: '(?:deux|trois|quatr|cinqu|six)ièmement ensuite puis enfin',
    procedure: 'étapes procédure procédez marche\\sà\\ssuivre ^comment\\s\\p{L}+(?:er|ir|re)',
    command: '(?!chez|assez)\\p{L}{3,}ez(?:-\\p{L}+|\\s(?:le|la|les|l|une?|votre|vos|sur|dix))',
  },
  es: {
    step: 'paso',
    numerals: 'uno dos tres cuatro cinco seis siete ocho nueve diez',
    items: 'pasos cosas razones formas maneras opciones consejos ventajas tipos reglas',
    measures: 'fuentes frases minutos horas días años',
    first: 'primero en\\sprimer\\slugar',
    next: `(?:segundo|tercero|cuarto|quinto)(?=[,:]) en\\s(?:segundo|tercer|cuarto|quinto)\\slugar luego
      después(?!\\sde) a\\scontinuación finalmente por\\súltimo`,
    procedure: 'pasos instrucciones procedimiento ^cómo\\s\\p{L}+[aei]r',
    command: `puls[ae] presion[ae] haz haga abr[ae] seleccion[ae] esper[ae] (?:des)?conect[ae]
      (?:des)?enchuf[ae] mantén mantenga introdu(?:ce|zca) reinici[ae] añad[ae]`,
  },
}

const HAN_NUMBER = '[\\d两兩一二三四五六七八九十]{1,3}'

/** Chinese parts no words, so these are whole patterns. */
const CHINESE: Omit<StepWords, 'numerals' | 'measures'> = {
  step: `步[骤驟]\\s?${HAN_NUMBER}|第${HAN_NUMBER}步|[一二三四五六七八九十]{1,2}(?=、)`,
  items:
    '(?<!第)[2-9两兩二三四五六七八九十](?:[步点點]|[个個种種条條项項].{0,4}(?:步[骤驟]|原因|方法|方式|[优優]点|建[议議]))',
  first: '首先|第一(?=[，、：])',
  next: '其次|第[二三四五六七八九十](?=[，、：])|然[后後]|接[着著]|最[后後]',
  procedure: '步[骤驟]|如何|操作|流程',
  command: '[请請]|点击|點擊|按[下住]|打[开開]|拔[掉下]|等待',
}

function joinWords(field: keyof StepWords): string {
  return Object.values(SPACED)
    .flatMap((language) => language[field].split(/\s+/))
    .join('|')
}

/** Matches any language's words for `field`, where no further letter follows. */
function listWords(field: keyof StepWords): string {
  return `(?:${joinWords(field)})(?![\\p{L}-])`
}

/** Emphasis may stand around the opening words, which are the first group. */
function opensWith(words: string): RegExp {
  return new RegExp(`^[*_]{0,3}((?:${words})[:：.)）,，、]?)`, 'iu')
}

const NUMERAL = `(?:\\d{1,3}(?!\\d)|${listWords('numerals')})`
const SEVERAL = `(?<![\\p{L}\\d$€£.,-])(?!(?:1|one|eins|uno?) )(?:1?\\d|20|${listWords('numerals')})`

/** `Step 3:` */
export const NAMED_STEP = opensWith(`${listWords('step')} ?${NUMERAL}|${CHINESE.step}`)
/** At the start of a line: `3.`, `(3)`, `c)`, `iii.`, or a digit in a circle or on a key. */
export const NUMBERED_STEP = opensWith(
  '(?:\\d{1,3}|[a-h]|[ivx]{1,4})(?=[.)][*_]*(?:\\s|$))|[(（](?:\\d{1,2}|[a-h]|[ivx]{1,4})(?=[)）])|[①-⑳]|\\d\\ufe0f?\\u20e3',
)
export const OPENS_COUNT = /(?<!\d)1(?!\d)|^\(?[ai]\b|\b(?:one|eins|uno?)\b|(?<!十)一|①/i
export const FIRST_STEP = opensWith(`${listWords('first')}|${CHINESE.first}`)
export const NEXT_STEP = opensWith(`${listWords('next')}|${CHINESE.next}`)
export const COMMAND = opensWith(
  `(?:(?:please|now|first) )?${listWords('command')}|${CHINESE.command}`,
)

/** Few sentences hold one of these, and it is far quicker to look for than a count. */
const ITEM_WORD = new RegExp(`${joinWords('items')}|top|[\\u4e00-\\u9fff]`, 'i')
const COUNTS_ITEMS = new RegExp(
  `${SEVERAL}(?: [\\p{L}-]+){0,2} ${listWords('items')}|\\btop[ -]${SEVERAL}\\b|${CHINESE.items}`,
  'iu',
)

/** Whether a text says something like `three main reasons`. */
export function countsItems(text: string): boolean {
  return ITEM_WORD.test(text) && COUNTS_ITEMS.test(text)
}

/** `two plans`, which counts what follows only if it stands in a heading or a lead-in. */
export const COUNTS_ANYTHING = new RegExp(
  `(?<!passages? |and |, )${SEVERAL} (?!${listWords('measures')})\\p{L}{3}|[2-9两兩二三四五六七八九十][个個种種条條项項]`,
  'iu',
)
export const NAMES_PROCEDURE = new RegExp(
  `(?<!\\p{L})${listWords('procedure')}|${CHINESE.procedure}`,
  'iu',
)
/** The first cell of a table's header. */
export const NUMBERS_ROWS = new RegExp(
  `^[*_]*(?:#|no\\.?|nr\\.?|${listWords('step')}|步[骤驟])[*_]* *\\|`,
  'iu',
)
