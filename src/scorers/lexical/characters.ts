export const LOWER = 1
export const UPPER = 2
/** Invisible, or an accent typed apart from its letter: read as if it were not there. */
export const IGNORED = 3
export const DIGIT = 4
/** Of a script in which spaces do not mark where a word's stem ends. */
export const UNSPACED = 5
export const SPACE = 6
export const PUNCTUATION = 7
/** Ends a sentence wherever it stands, unlike the full stop. */
export const TERMINATOR = 8

/** Stands in for the rest of a JSON escape, so that offsets stay true. */
const FILLER = '\u2060'

const KINDS: readonly (readonly [RegExp, number])[] = [
  [/[\n\r!?;。！？；؟।\u2028\u2029]/u, TERMINATOR],
  [/[\s\u200b]/u, SPACE],
  [/\p{Cf}|\p{Variation_Selector}|[\u0300-\u036f]|[\u064b-\u0652]/u, IGNORED],
  [/\p{Nd}/u, DIGIT],
  [/[\p{P}\p{S}\p{Cc}]/u, PUNCTUATION],
  [/[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{Cs}]/u, UNSPACED],
  [/[\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}]/u, UNSPACED],
  [/[\p{Lu}\p{Lt}]/u, UPPER],
  [/[\p{L}\p{M}\p{N}]/u, LOWER],
]

/** For each UTF-16 unit, its kind in the high half and its plain form in the low; 0 until met. */
const described = new Int32Array(0x10000)

/** Unicode keeps each script's digits in a row, from zero to nine. */
function digitValue(code: number): number {
  let zero = code
  while (/\p{Nd}/u.test(String.fromCharCode(zero - 1))) zero--
  return (code - zero) % 10
}

function describe(code: number): number {
  const character = String.fromCharCode(code)
  const kind = KINDS.find(([pattern]) => pattern.test(character))?.[1] ?? PUNCTUATION
  const bare = character.normalize(kind === UNSPACED ? 'NFKC' : 'NFKD')
  const plain = kind === DIGIT ? digitValue(code) : bare.toUpperCase().toLowerCase().charCodeAt(0)
  described[code] = (kind << 16) | plain
  return described[code]
}

/** The character at an offset, for `kindOf` and `plainOf`. Past the end there is a space. */
export function characterAt(text: string, at: number): number {
  if (at >= text.length) return (SPACE << 16) | 0x20
  const code = text.charCodeAt(at)
  return described[code] || describe(code)
}

export function kindOf(character: number): number {
  return character >> 16
}

/** A letter in lower case and without its accent, or the value of a digit. */
export function plainOf(character: number): number {
  return character & 0xffff
}

export function isLetter(character: number): boolean {
  return kindOf(character) <= UPPER
}

/** Whether the character at an offset is `ascii`, in either case and any width. */
export function isAt(text: string, at: number, ascii: string): boolean {
  return plainOf(characterAt(text, at)) === ascii.charCodeAt(0)
}

/** Reads the `\uXXXX` escapes of serialised JSON. The result has the same length. */
export function unescaped(text: string): string {
  if (!text.includes('\\u')) return text
  return text.replace(
    /\\u([\da-f]{4})/gi,
    (_, digits: string) => String.fromCharCode(Number.parseInt(digits, 16)) + FILLER.repeat(5),
  )
}

/** The apostrophe of "isn't". */
export function isContraction(text: string, at: number): boolean {
  const apostrophe = text[at] === "'" || text[at] === '’'
  return apostrophe && isAt(text, at + 1, 't') && !isLetter(characterAt(text, at + 2))
}

/** Not the point of "example.com", of an initial, or of a title such as "Dr." */
export function isFullStop(text: string, at: number): boolean {
  if (kindOf(characterAt(text, at + 1)) === LOWER) return false
  if (at < 2) return true
  const before = kindOf(characterAt(text, at - 1))
  return before !== UPPER && !(before === LOWER && kindOf(characterAt(text, at - 2)) === UPPER)
}

/** The number of "[2]". */
export function isCitation(text: string, at: number): boolean {
  return at > 0 && text[at - 1] === '[' && (text[at + 1] === ']' || text[at + 2] === ']')
}
