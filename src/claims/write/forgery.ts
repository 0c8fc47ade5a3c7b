import type { Edit } from '../claim.ts'
import type { Mark } from './options.ts'

const TAG = /^<\/?([a-z][a-z\d-]*)[^<>]*>/i
const ENTITY_NAMES: Record<string, string> = {
  '⟦': 'lobrk|LeftDoubleBracket',
  '⟧': 'robrk|RightDoubleBracket',
  '[': 'lsqb|lbrack',
  ']': 'rsqb|rbrack',
}
const STAND_INS: Record<string, string> = { '⟦': '(', '⟧': ')' }
/** From an ASCII character to its full-width form. */
const TO_FULL_WIDTH = 0xfee0

/** A character, however Markdown lets it be written. */
function matchCharacter(character: string): string {
  const code = character.codePointAt(0) ?? 0
  const hex = code.toString(16)
  const names = character in ENTITY_NAMES ? `|${ENTITY_NAMES[character]}` : ''
  return `(?:\\u{${hex}}|&(?:#0{0,8}${code}|#x0{0,8}${hex}${names});)`
}

function matchSign(sign: string): string {
  const tag = TAG.exec(sign)?.[1]
  if (tag) return `<(?=/?${tag}(?![a-z\\d-]))`
  const [first, ...rest] = [...sign].map(matchCharacter)
  return `${first}(?=${rest.map((each) => `\\\\?${each}`).join('')})`
}

function standIn(sign: string): string {
  const code = sign.charCodeAt(0)
  return code < 0x7f ? String.fromCharCode(code + TO_FULL_WIDTH) : (STAND_INS[sign[0]] ?? '\ufffd')
}

/** Gives the edits that change the first character of whatever in a text reads as a mark. */
export type Disarm = (text: string, isInsideMark: boolean) => Edit[]

export function createDisarmer(reserved: Mark): Disarm {
  const [open, close] = [reserved.open.trim(), reserved.close.trim()]
  const inside = new RegExp(`(${matchSign(open)})|${matchSign(close)}`, 'giu')
  // A lone `]` or `)` closes nothing outside a mark, and links need theirs.
  const outside = /^[!-~]$/.test(close) ? new RegExp(`(${matchSign(open)})`, 'giu') : inside
  return (text, isInsideMark) =>
    [...text.matchAll(isInsideMark ? inside : outside)].map(({ 0: found, 1: opens, index }) => ({
      span: [index, index + found.length],
      text: standIn(opens ? open : close),
    }))
}

/** Whether the end of `text` would escape `sign`, or run into it so that it starts too early. */
export function runsInto(text: string, sign: string): boolean {
  return text.endsWith('\\') || (text.slice(-1) === sign[0] && sign[0] === sign[1])
}
