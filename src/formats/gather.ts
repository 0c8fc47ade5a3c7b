import { InputError } from '../errors.ts'
import type { JsonObject } from './json/records.ts'

/** What one row or record says of an answer. */
export interface Piece<Origin = unknown> {
  where: string
  fields: JsonObject
  /** True when no other piece can belong to this answer. */
  isWhole: boolean
  origin: Origin
}

export interface Gathered<Origin> {
  where: string
  fields: JsonObject
  origins: Origin[]
}

interface Open<Origin> extends Gathered<Origin> {
  size: number
  /** Whether a row of another answer has come since its first. */
  wasLeft: boolean
}

/** Characters held back, so that the rows of one answer may lie apart, as after sorting. */
const WINDOW = 8 * 1024 * 1024
const IDENTITY = ['prompt', 'response', 'context', 'model', 'conversation', 'turn']

/**
 * Joins the pieces of each answer, in the order of their first rows. An answer that came out as
 * two examples would count twice and void the guarantee, so that is an error.
 */
export async function* gather<Origin>(
  pieces: AsyncIterable<Piece<Origin>>,
): AsyncGenerator<Gathered<Origin>> {
  const open = new Map<string, Open<Origin>>()
  const closed = new Set<number>()
  let current: Open<Origin> | undefined
  let held = 0
  function* release(limit: number): Generator<Gathered<Origin>> {
    for (const [key, answer] of open) {
      if (held <= limit || (limit > 0 && answer === current)) return
      open.delete(key)
      closed.add(hash(key))
      held -= answer.size
      yield answer
    }
  }
  for await (const piece of pieces) {
    const { where, fields, origin } = piece
    if (piece.isWhole) {
      yield* release(0)
      current = undefined
      yield { where, fields, origins: [origin] }
      continue
    }
    const key = keyOf(fields)
    let answer = key === undefined ? current : open.get(key)
    if (!answer) {
      answer = { where, fields: {}, origins: [], size: 0, wasLeft: false }
      open.set(newKey(key, closed, where), answer)
    }
    if (current && current !== answer) current.wasLeft = true
    current = answer
    const size = merge(answer, piece)
    answer.size += size
    held += size
    if (held > WINDOW) yield* release(WINDOW / 2)
  }
  yield* release(0)
}

/** Undefined for a row that names no answer, as under a merged cell: it continues the last. */
function keyOf(fields: JsonObject): string | undefined {
  if (fields.id !== undefined) return `id ${fields.id}`
  if (IDENTITY.slice(0, 3).every((field) => fields[field] === undefined)) return undefined
  return JSON.stringify(IDENTITY.map((field) => String(fields[field] ?? '').trim()))
}

function newKey(key: string | undefined, closed: ReadonlySet<number>, where: string): string {
  if (key === undefined) {
    throw new InputError(
      (option) =>
        `${where}: nothing says which answer this claim belongs to. Add an id or a response ` +
        `column, or name one with ${option('column', 'id=HEADER')}.`,
    )
  }
  if (!closed.has(hash(key))) return key
  throw new InputError(
    `${where}: the other rows of this answer are far above. Sort the file by answer.`,
  )
}

/** Adds a piece to its answer, and says roughly how much memory that took. */
function merge<Origin>(answer: Open<Origin>, { where, fields, origin }: Piece<Origin>): number {
  for (const [field, value] of Object.entries(fields)) {
    const earlier = answer.fields[field]
    if (earlier === undefined) answer.fields[field] = value
    else if (isList(field, earlier) && isList(field, value)) {
      // Rows that come again after other answers are a second copy, as from joining two exports.
      const known = new Set(answer.wasLeft || field === 'errors' ? earlier.map(show) : [])
      for (const entry of value) if (!known.has(show(entry))) earlier.push(entry)
    } else if (show(earlier) !== show(value)) {
      throw new InputError(
        (option) =>
          `${where}: ${field}: differs from the same answer's at ${answer.where}. Give each answer ` +
          `its own id, or say which column tells answers apart with ${option('column', 'id=HEADER')}.`,
      )
    }
  }
  answer.origins.push(origin)
  return Object.values(fields).reduce<number>((sum, value) => sum + show(value).length, 500)
}

function isList(field: string, value: unknown): value is unknown[] {
  return (field === 'claims' || field === 'errors') && Array.isArray(value)
}

function show(value: unknown): string {
  return typeof value === 'string' ? value.trim() : (JSON.stringify(value) ?? '')
}

/** 53 bits: a million answers collide once in about 20,000 files, and then only raise an error. */
function hash(text: string): number {
  let high = 0x811c9dc5
  let low = 0x1b873593
  for (let index = 0; index < text.length; index++) {
    high = Math.imul(high ^ text.charCodeAt(index), 0x01000193)
    low = Math.imul(low ^ text.charCodeAt(index) ^ (low >>> 15), 0x5bd1e995)
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0)
}
