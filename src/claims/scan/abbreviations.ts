// Version 1 of the rules for a full stop. Stored calibrations depend on it, so it never changes.

function words(list: string): Set<string> {
  return new Set(list.trim().split(/\s+/))
}

/** These lead into a name or an example, so they never end a sentence. */
const LEADING = words(`
  Mr Mrs Ms Mx Dr Drs Prof Rev Fr Hon Gen Col Maj Capt Lt Sgt Cpl Pvt Adm Cmdr Det Insp Supt Gov
  Sen Rep Pres Mt Ft Messrs Mme Mlle Sra Srta Dra Dott Ing Hr Sig e.g E.g i.e I.e cf Cf vs Vs v viz
  z.B d.h bzw vgl ggf sog p.ex t.ex bl.a esim např tzv ул им проф डॉ कि प्रो`)

const BEFORE_NUMBER = words(`
  no nos nr fig figs eq eqs vol vols ch chap sec art p pp para ref tab ver op approx ca c est ext
  tel rs jan feb mar apr jun jul aug sep sept oct nov dec pág núm`)

/** These may end a sentence, but more often do not. */
const DOUBTFUL = words(`
  al etc Inc Ltd Co Corp Bros Jr Sr St Ste Ave Blvd Rd Dept Univ Assn Calif Fla Mass approx incl
  usw oz lb lbs ft tsp tbsp मी ई पू`)

const SENTENCE_OPENERS = words(`
  The This That These Those There It Its He She They We You His Her Their Our Your In On At As An
  If For But However Also Additionally Moreover Furthermore Overall After Before When While Although
  Despite According Some Many Most Both What Then Thus Therefore Since Today Please`)

const INITIALS = /^(?:\p{Lu}|(?:\p{L}{1,2}\.)+\p{L}{1,2})$/u
const LAST_WORD = /[\p{L}\p{M}\d.°]*$/u
/** All that a sentence holds so far is a label, such as `**1`, `b` or `Step 2`. */
const LABEL = /^[\s*_(#]*(?:(?:Step )?\p{Nd}{1,3}(?:\.\d+)*|[a-zA-Z]|[IVX]{1,4}|[ivx]{1,4})$/u
const ORDINAL = /(?:[:;]|\b(?:[Aa]m|[Ii]m|[Dd]e[rnms]|[Dd]as|[Dd]ie|vom|zum|bis|und|dne)) \d{1,2}$/
const TIME_OF_DAY = /^[ap]\.m$/
const ZONE_OR_DAY =
  /^(?:[A-Z]{2,4}|[A-Z][a-z]+day|Eastern|Central|Mountain|Pacific|Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sept?|Oct|Nov|Dec|(?:Janu|Febru)ary|March|April|June|July|August|[A-Z][a-z]+ber)$/
const MONTH =
  /^(?:Januar|Februar|März|April|Mai|Ju[nl]i|August|September|Oktober|November|Dezember|Jahrhunderts?)$/

/** How much of the sentence before a full stop `stopEndsSentence` needs to see. */
export const LOOK_BEHIND = 14

/** Whether a full stop between `before` and the word `next` ends a sentence. */
export function stopEndsSentence(before: string, next: string): boolean {
  if (before.length < LOOK_BEHIND && LABEL.test(before)) return false
  const word = LAST_WORD.exec(before.slice(before.lastIndexOf(' ') + 1))?.[0] ?? ''
  if (LEADING.has(word)) return false
  if (/^\d/.test(next) && BEFORE_NUMBER.has(word.toLowerCase())) return false
  if (TIME_OF_DAY.test(word)) return /^[A-Z]/.test(next) && !ZONE_OR_DAY.test(next)
  if (DOUBTFUL.has(word) || INITIALS.test(word)) return SENTENCE_OPENERS.has(next)
  return !(/^\d\d?$/.test(word) && (ORDINAL.test(before) || MONTH.test(next)))
}
