import { isObject } from './records.ts'

/** Keys and list positions. A path runs through JSON that is held in a string as if it were not. */
export type Path = readonly (string | number)[]

/** What lies deeper, in JSON within JSON, is dropped from a copy and not searched. */
const DEEPEST = 128
const OPENS_JSON = /^\s*(\{\s*["'}]|\[\s*["'{[\]]|")/
const PYTHON_TOKEN = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|\b(None|True|False|nan)\b/gs
const PYTHON_WORDS: Record<string, string> = { True: 'true', False: 'false' }
const PYTHON_ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' }

/** pandas writes a list or a dict in a cell as Python prints it. */
function fromPython(text: string): string {
  const unescaped = (_: string, code: string): string =>
    code.length > 1
      ? String.fromCodePoint(Number.parseInt(code.slice(1), 16))
      : (PYTHON_ESCAPES[code] ?? code)
  return text.replace(PYTHON_TOKEN, (_, single, double, word) =>
    word
      ? (PYTHON_WORDS[word] ?? 'null')
      : JSON.stringify((single ?? double).replace(/\\(x\w{2}|u\w{4}|U\w{8}|.)/gs, unescaped)),
  )
}

function parseIfHeld(text: unknown): unknown {
  if (typeof text !== 'string' || !OPENS_JSON.test(text)) return text
  try {
    return JSON.parse(text)
  } catch {
    try {
      return text.trimStart().startsWith('"') ? text : JSON.parse(fromPython(text))
    } catch {
      return text
    }
  }
}

/** What a string holds, if it holds JSON. Some exports encode it twice. */
export function unwrap(value: unknown): unknown {
  const held = parseIfHeld(value)
  if (typeof value !== 'string' || typeof held !== 'string' || held === value) return held
  const inner = parseIfHeld(held)
  // Prose that merely stands in quotation marks keeps them.
  return typeof inner !== 'string' || value.includes('\\') ? inner : value
}

/** "docs[0].text" and "docs.0.text" are the same steps, and "docs[].text" is "docs.text". */
export function parseSteps(dotted: string): string[] {
  return dotted
    .replace(/\[(-?\d+)\]/g, '.$1')
    .replace(/\[\*?\]/g, '')
    .split('.')
}

export interface Located {
  value: unknown
  path: Path
}

/** Follows a user's dotted name. A key after a list is looked up in each of its entries. */
export function follow(start: unknown, steps: readonly string[], path: Path = []): Located[] {
  if (steps.length === 0) return [{ value: start, path }]
  const value = unwrap(start)
  if (Array.isArray(value)) {
    if (!/^-?\d+$/.test(steps[0])) {
      return value.flatMap((entry, index) => follow(entry, steps, [...path, index]))
    }
    const index = Number(steps[0]) + (steps[0].startsWith('-') ? value.length : 0)
    return index in value ? follow(value[index], steps.slice(1), [...path, index]) : []
  }
  if (!isObject(value)) return []
  // A key may have dots of its own, as OpenTelemetry's do.
  for (let taken = steps.length; taken > 0; taken--) {
    const wanted = steps.slice(0, taken).join('.')
    const key = Object.hasOwn(value, wanted)
      ? wanted
      : Object.keys(value).find((each) => each.toLowerCase() === wanted.toLowerCase())
    if (key !== undefined) return follow(value[key], steps.slice(taken), [...path, key])
  }
  return []
}

/** Says what stands at `path` now. Returning the value itself goes on into its parts. */
export type Change = (value: unknown, path: Path, holdsJson: boolean) => unknown

/** A copy with changes. JSON in a string stays in a string, and as it was if nothing in it changed. */
export function mapDeep(value: unknown, change: Change, path: Path = []): unknown {
  const held = parseIfHeld(value)
  const changed = change(value, path, held !== value)
  if (changed !== value) return changed
  if (held !== value) {
    const mapped = mapDeep(held, change, path)
    return mapped === held ? value : JSON.stringify(mapped)
  }
  if (typeof value !== 'object' || value === null) return value
  if (path.length > DEEPEST) return null
  const isList = Array.isArray(value)
  const before = Object.entries(value)
  const after = before.map(([key, entry]): [string, unknown] => [
    key,
    mapDeep(entry, change, [...path, isList ? Number(key) : key]),
  ])
  if (after.every(([, entry], index) => entry === before[index][1])) return value
  return isList ? after.map(([, entry]) => entry) : Object.fromEntries(after)
}
