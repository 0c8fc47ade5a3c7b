/** A stream of uniform draws from [0, 1). */
export type Random = () => number

const TWO_TO_32 = 2 ** 32

/** Spreads every input bit over all 32 output bits. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad)
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97)
  return (bits ^ (bits >>> 15)) >>> 0
}

/**
 * A 32-bit hash that chains: pass one result as the next `seed`. Not cryptographic. Stored
 * calibrations replay their verdicts through it, so it must never change.
 */
export function hashText(text: string, seed: number): number {
  let hash = scramble(seed + 0x9e3779b9) ^ text.length
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
    hash ^= hash >>> 15
  }
  return scramble(hash)
}

/** The `index`-th draw that a hash stands for, strictly between 0 and 1. */
export function drawFrom(hash: number, index = 0): number {
  return (scramble(hash + scramble(index + 1)) + 0.5) / TWO_TO_32
}

/** `purpose` gives each use of one seed a stream of its own. */
export function seededRandom(seed: number, purpose = ''): Random {
  const hash = hashText(purpose, seed)
  let index = 0
  return () => drawFrom(hash, index++)
}

/** A standard normal draw, by the Box–Muller transform. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())
}

export function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const result = [...items]
  for (let last = result.length - 1; last > 0; last--) {
    const pick = Math.floor(random() * (last + 1))
    const item = result[pick]
    result[pick] = result[last]
    result[last] = item
  }
  return result
}
