import type { Filtered } from '../answer/checker.ts'
import { TOKEN_FIELDS } from '../answer/fields.ts'
import { type JsonObject, stringsIn } from '../json.ts'

/** A field that the protocol does not define, across the chunks that each bring a piece of it. */
interface Spelled {
  name: string
  /** Its pieces, end to end. */
  words: string
  holders: JsonObject[]
}

export function moveOut(from: JsonObject, isWanted: (name: string) => boolean): JsonObject {
  const moved: JsonObject = {}
  for (const name in from) {
    if (!isWanted(name)) continue
    moved[name] = from[name]
    delete from[name]
  }
  return moved
}

/** Unknown fields that could hold some of the answer. */
export function takeUnknown(from: JsonObject, known: ReadonlySet<string>): JsonObject {
  const mayHoldText = (name: string): boolean =>
    TOKEN_FIELDS.has(name) || stringsIn(from[name]) !== ''
  return moveOut(from, (name) => !known.has(name) && mayHoldText(name))
}

export function spell(objects: readonly JsonObject[], known: ReadonlySet<string>): Spelled[] {
  const fields = new Map<string, Spelled>()
  for (const object of objects) {
    for (const name in object) {
      if (known.has(name)) continue
      const field = fields.get(name) ?? { name, words: '', holders: [] }
      field.words += stringsIn(object[name])
      field.holders.push(object)
      fields.set(name, field)
    }
  }
  return [...fields.values()]
}

/** As `dropLeaks`, for fields of which no single piece need give anything away. */
export function dropSpelledLeaks(fields: readonly Spelled[], filtered: Filtered): void {
  if (!filtered.isChanged) return
  for (const { name, words, holders } of fields) {
    if (!TOKEN_FIELDS.has(name) && !filtered.leaks(words)) continue
    for (const holder of holders) delete holder[name]
  }
}
