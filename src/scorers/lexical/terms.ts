// A term is a 32-bit hash that stands for a stem, a number or a pair of terms. It is never 0.

/** Cutting every stem here joins most derived forms, in any language that adds suffixes. */
const LONGEST_STEM = 6
const SHORTEST_STEM = 3

const [D, E, G, I, L, N, S, Y] = [...'degilnsy'].map((letter) => letter.charCodeAt(0))

export const EMPTY_HASH = 0x1505

export function extend(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193)
}

export function pairTerm(first: number, second: number): number {
  return (Math.imul(first, 0x2c1b3c6d) + (first >>> 15) + second) | 1
}

export function numberTerm(value: number): number {
  const thousandths = Math.round(value * 1000)
  const exact = value < 1e12 && Math.abs(value * 1000 - thousandths) < 1e-6
  if (!exact) return spellingHash(value.toPrecision(15)) | 1
  return pairTerm(extend(EMPTY_HASH, (thousandths / 2 ** 30) | 0), thousandths << 1)
}

export function spellingHash(word: string): number {
  let hash = EMPTY_HASH
  for (let at = 0; at < word.length; at++) hash = extend(hash, word.charCodeAt(at))
  return hash
}

/** Where a word ends once its English inflection is gone: "stopped" and "stops" leave "stop". */
function stemEnd(letters: Uint16Array, start: number, wordEnd: number): number {
  const least = start + SHORTEST_STEM
  let end = wordEnd
  if (end > least && letters[end - 1] === S && letters[end - 2] !== S) end--
  if (end - 2 >= least) {
    const last = letters[end - 1]
    const before = letters[end - 2]
    if (last === D && before === E) end -= 2
    else if (last === Y && before === L && end - 2 > least) end -= 2
    else if (last === G && before === N && letters[end - 3] === I && end - 3 >= least) end -= 3
  }
  if (end > least && letters[end - 1] === E) end--
  if (end > least && (letters[end - 1] === Y || letters[end - 1] === I)) end--
  if (end > least && letters[end - 1] === letters[end - 2]) end--
  return end
}

export function stemTerm(letters: Uint16Array, start: number, end: number): number {
  const stop = Math.min(stemEnd(letters, start, end), start + LONGEST_STEM)
  let hash = EMPTY_HASH
  for (let at = start; at < stop; at++) hash = extend(hash, letters[at])
  return (hash << 1) | 1
}

/** Unknown to whoever writes a text, so that none can crowd one part of a table. No score depends on it. */
const SALT = (Math.random() * 2 ** 32) | 0

/** The slot at which to start looking for a hash, in a table of 2^`bits` slots. */
export function firstSlot(hash: number, bits: number): number {
  const mixed = Math.imul(hash ^ SALT, 0x9e3779b1)
  return Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> (32 - bits)
}
