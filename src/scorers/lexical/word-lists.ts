// Words are written as the tokenizer reads them: in lower case, with no accent or apostrophe.
// A word in two lists takes the role that vocabulary.ts adds first.

export const NEGATIONS = `
  no not never neither nor without cannot false unable lack lacks lacking unavailable nobody
  nothing dont doesnt didnt isnt arent wasnt werent hasnt havent hadnt cant couldnt wont wouldnt
  shouldnt nicht kein keine keinen nie ohne pas jamais sans aucun aucune nunca ningun ninguna nao
  sem senza niet geen zonder inte ei eivat neni не нет без ни لا لم لن ليس नहीं
  不 没 沒 未 无 無 ない せん ไม`

/** As the value of a field, these say that it is not known. */
export const NO_VALUES = 'null none nil nan unknown undefined'

/** A negation does not reach past these. */
export const CLAUSE_OPENERS = `
  but however although though while whereas yet because since despite instead except unless only
  it they he she we i there which who so aber sondern mais pero sino но`

export const HEDGES = `
  might could possibly perhaps probably likely maybe typically usually generally often sometimes
  approximately roughly seem seems seemed appear appears suggest suggests potentially potential
  reportedly depending vary varies`

export const FUNCTION_WORDS = `
  a an the and or of to in on at by for with from as into onto over under about above below between
  through during before after up down out off than then that this these those is are was were be
  been being am has have had having do does did will would shall should can must its their theirs
  his her hers him them our ours us you your yours me my whom whose what when where why how if
  whether also too very just both either each any some other others another own same here
  all more most much many ll ve re one ones upon within per via etc true yes
  der die das und ein eine einer ist von zu mit im dem des auf fur le la les un une et est du au
  en dans pour que qui el los las una es del por con se il di che da em um uma het een van`

/** A number after one of these, or before one of the next, is about the text and not the world. */
export const POINTERS = 'passage/passages step/steps source/sources document/documents'
export const TEXT_UNITS = 'word/words sentence/sentences'

/** They speak of the source or of the answer itself, so no source is expected to hold them. */
export const FRAMING_WORDS = `
  article text context data information summary summarize overview answer
  question according based given provide mention state note describe discuss report say said
  explain highlight indicate specify specific structured following follow sure concise brief
  core piece cover detail conclusion additional furthermore moreover therefore thus overall
  final addition hope please let know objective`

/** A paraphrase brings these in without adding a fact. */
export const GENERIC_WORDS = `
  include offer use make made take get got give go come become keep put set find found show see
  need want try tried help allow ensure continue remain begin start lead result cause involve
  consist contain feature serve locate situate receive consider express praise appreciate enjoy
  recommend complain criticize comment claim believe call name refer relate regard face experience
  occur happen place way thing type kind part variety varieties various range number several
  multiple different certain particular especially general main important significant well like
  due order term able available people person individual customer user business company
  establishment option item issue concern aspect factor process method time current recent
  previous later next still even now new good great high positive negative mixed review reviewer
  rate average known hand along among around across against further similar example instance such`

/** What follows one of these is a list of particulars, where a model likes to add its own. */
export const LIST_OPENERS = 'including such like example'

export const RANGE_WORDS = 'to through thru until till'

export const IRREGULAR_FORMS = `
  child/children man/men woman/women foot/feet die/died/dies/dying/death/deaths/dead win/won
  lose/lost buy/bought sell/sold pay/paid build/built write/wrote/written grow/grew/grown
  hold/held meet/met tell/told fall/fell/fallen rise/rose/risen run/ran speak/spoke/spoken
  choose/chose/chosen teach/taught catch/caught fight/fought spend/spent send/sent shoot/shot
  born/birth kilometre/kilometres/kilometer/kilometers/km kilogram/kilograms/kg
  minute/minutes/min/mins hour/hours/hr/hrs colour/colours/color/colors centre/center`

export const MONTHS = `
  january/jan february/feb march april/apr may june/jun july/jul august/aug september/sep/sept
  october/oct november/nov december/dec`

export const WEEKDAYS = `
  monday/mondays/mon tuesday/tuesdays/tue/tues wednesday/wednesdays/wed thursday/thursdays/thu
  friday/fridays/fri saturday/saturdays sunday/sundays`

function counting(words: string, from: number, step: number): Record<string, number> {
  return Object.fromEntries(words.split(' ').map((word, index) => [word, from + index * step]))
}

export const NUMERALS = {
  ...counting('two three four five six seven eight nine ten eleven twelve', 2, 1),
  ...counting('thirteen fourteen fifteen sixteen seventeen eighteen nineteen', 13, 1),
  ...counting('twenty thirty forty fifty sixty seventy eighty ninety', 20, 10),
  ...counting('third fourth fifth sixth seventh eighth ninth tenth', 3, 1),
}

export const SCALES = { hundred: 100, thousand: 1e3, million: 1e6, billion: 1e9, bn: 1e9 }
