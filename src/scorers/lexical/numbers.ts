import { characterAt, DIGIT, isAt, isLetter, kindOf, plainOf } from './characters.ts'
import { numberTerm } from './terms.ts'
import { AFTERNOON, DATE, MORNING, NUMBER, TIME, type Tokens } from './tokens.ts'
import { MONTH_TERMS } from './vocabulary.ts'

function digitsEnd(text: string, start: number): number {
  let end = start
  while (kindOf(characterAt(text, end)) === DIGIT) end++
  return end
}

function wholeNumber(text: string, start: number, end: number): number {
  let value = 0
  for (let at = start; at < end; at++) value = 10 * value + plainOf(characterAt(text, at))
  return value
}

/** How many digits follow, if `separator` stands at the offset. */
function digitsAfter(text: string, at: number, separator: string): number {
  return isAt(text, at, separator) ? digitsEnd(text, at + 1) - at - 1 : 0
}

/** Where "am", "PM" or "p.m" ends, if one follows; else 0. */
function meridiemEnd(text: string, from: number): number {
  const start = isAt(text, from, ' ') ? from + 1 : from
  if (!isAt(text, start, 'a') && !isAt(text, start, 'p')) return 0
  const last = isAt(text, start + 1, '.') ? start + 2 : start + 1
  return isAt(text, last, 'm') && !isLetter(characterAt(text, last + 1)) ? last + 1 : 0
}

function halfOfDay(text: string, hour: number, meridiem: number): number {
  if (meridiem > 0) {
    const initial = meridiem - (isAt(text, meridiem - 2, '.') ? 3 : 2)
    return isAt(text, initial, 'p') ? AFTERNOON : MORNING
  }
  if (hour % 24 === 0) return MORNING
  return hour > 12 ? AFTERNOON : MORNING | AFTERNOON
}

/** Reads amounts, times of day and ISO dates, so that the ways to write one share a term. */
export class NumberReader {
  /** The last amount read, for a word such as "million" to multiply. */
  amount = 0

  constructor(private readonly tokens: Tokens) {}

  /** Adds the tokens of what starts at a digit, and returns where it ends. */
  read(text: string, start: number, flags: number): number {
    const end = digitsEnd(text, start)
    this.amount = wholeNumber(text, start, end)
    return (
      this.readTime(text, start, end, flags) ||
      this.readDate(text, start, end, flags) ||
      this.readAmount(text, start, end, flags)
    )
  }

  multiply(scale: number): void {
    this.tokens.terms[this.tokens.count - 1] = numberTerm(this.amount * scale)
  }

  /** "21:00" and "9 pm" both become 9, in the afternoon. */
  private readTime(text: string, start: number, hourEnd: number, flags: number): number {
    const hour = this.amount
    if (hour > 24) return 0
    const digits = digitsAfter(text, hourEnd, ':')
    if (digits > 2) return 0
    let end = digits > 0 ? hourEnd + 1 + digits : hourEnd
    const minutes = wholeNumber(text, hourEnd + 1, end)
    if (digitsAfter(text, end, ':') === 2) end += 3
    const meridiem = meridiemEnd(text, end)
    if (digits === 0 && meridiem === 0) return 0
    const term = numberTerm((hour % 12 || 12) + minutes / 100)
    this.tokens.push(term, flags | NUMBER | TIME | halfOfDay(text, hour, meridiem), start)
    return meridiem || end
  }

  /** "2024-03-05" becomes March, 5 and 2024. */
  private readDate(text: string, start: number, end: number, flags: number): number {
    if (end - start !== 4 || digitsAfter(text, end, '-') !== 2) return 0
    const month = MONTH_TERMS[wholeNumber(text, end + 1, end + 3) - 1]
    if (month === undefined || digitsAfter(text, end + 3, '-') !== 2) return 0
    this.tokens.push(month, flags | DATE, start)
    this.tokens.push(numberTerm(wholeNumber(text, end + 4, end + 6)), flags | NUMBER, start)
    this.tokens.push(numberTerm(this.amount), flags | NUMBER, start)
    return end + 6
  }

  /** A comma before three digits groups thousands. Any other comma or point opens the fraction. */
  private readAmount(text: string, start: number, wholeEnd: number, flags: number): number {
    let end = wholeEnd
    for (; digitsAfter(text, end, ',') === 3; end += 4) {
      this.amount = 1000 * this.amount + wholeNumber(text, end + 1, end + 4)
    }
    const decimals = digitsAfter(text, end, '.') || digitsAfter(text, end, ',')
    if (decimals > 0) {
      this.amount += wholeNumber(text, end + 1, end + 1 + decimals) / 10 ** decimals
      end += 1 + decimals
    }
    this.tokens.push(numberTerm(this.amount), flags | NUMBER, start)
    return isOrdinalSuffix(text, end) ? end + 2 : end
  }
}

function isOrdinalSuffix(text: string, at: number): boolean {
  if (!isLetter(characterAt(text, at)) || isLetter(characterAt(text, at + 2))) return false
  return /^(st|nd|rd|th)$/.test(text.slice(at, at + 2))
}
