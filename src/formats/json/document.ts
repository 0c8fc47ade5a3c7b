import { InputError } from '../../errors.ts'
import { RECORD_LIMIT, type RecordText, tooLong } from './lines.ts'

const LIST_KEY = /"(?:data|examples|records|items|rows|tasks)"\s*:\s*$/i
const EXAMPLE_KEY = /"(?:response|claims|prompt)"\s*:/i
/** Other tools' wrappers. One example may have such a list too, but after a text of its own. */
const EXPORT_KEY = /"(?:results|test_?cases|goldens|traces|runs|observations)"\s*:\s*$/i
const TEXT_KEY = /"(?:answer|question|query|inputs?|outputs?|messages)"\s*:/i
/** promptfoo and DeepEval put their list one level further down. */
const DEEP_KEY = /"(?:results|testRunData)"\s*:\s*$/
/** DeepEval's second list. */
const NEXT_LIST_KEY = /"conversational_?TestCases"\s*:\s*$/i
const KEY_LENGTH = 64
/** What lies between brackets and matters: a comment, a line break, or a string's opening. */
const STRUCTURE = /["{}[\]\n]|\/[/*]/g
const ENDINGS: Record<string, RegExp> = { '"': /\\.|["\n]/g, '//': /(?=\n)/g, '/*': /\*\/|\n/g }

/** Whether `opening`, the text before a `[`, is that of a wrapper such as `{"data": [`. */
export function opensList(opening: string): boolean {
  const key = opening.slice(-KEY_LENGTH)
  if (!LIST_KEY.test(key) && !(EXPORT_KEY.test(key) && !TEXT_KEY.test(opening))) return false
  return !EXAMPLE_KEY.test(opening)
}

export function hasDeepWrapper(line: string): boolean {
  return /"(?:results|testRunData)"\s*:\s*\{/.test(line)
}

/**
 * Cuts a JSON document into its records without parsing them, so that a list of any length needs
 * the memory of one record. The records are the objects of a list, bare or in a wrapper, or else
 * the top-level objects themselves.
 */
export async function* splitDocument(
  text: AsyncIterable<string>,
  name: string,
): AsyncGenerator<RecordText> {
  const cutter = new Cutter(name)
  let held = ''
  for await (const piece of text) {
    // A two-character token is never cut in half: its possible first half waits for the next piece.
    const whole = held + piece
    let end = whole.length
    while (end > 0 && '\\/*'.includes(whole[end - 1])) end--
    held = whole.slice(end)
    if (held.length > RECORD_LIMIT) throw tooLong(name)
    yield* cutter.cut(whole.slice(0, end))
  }
  yield* cutter.cut(held)
  cutter.end()
}

class Cutter {
  private line = 1
  private depth = 0
  /** The depth at which records open. After a wrapper's list has closed, there is none. */
  private recordDepth: number | undefined = 0
  /** The string or comment that is open, by its opening token. */
  private inside: string | undefined
  private record: RecordText | undefined
  /** The end of the last piece, in case a key was cut in two. */
  private tail = ''
  private isInDeepWrapper = false

  constructor(private readonly name: string) {}

  *cut(piece: string): Generator<RecordText> {
    let from = 0
    for (let at = 0; at < piece.length; ) {
      const pattern = this.inside ? ENDINGS[this.inside] : STRUCTURE
      pattern.lastIndex = at
      const match = pattern.exec(piece)
      if (!this.inside) this.checkGap(piece.slice(at, match?.index), match?.[0])
      if (!match) break
      const [token] = match
      at = match.index + token.length
      if (this.inside || !'{}[]'.includes(token)) this.passText(token)
      else if (token === '{') {
        if (this.depth === 1)
          this.isInDeepWrapper = DEEP_KEY.test(this.keyBefore(piece, match.index))
        if (this.depth++ !== this.recordDepth) continue
        this.record = { text: '', line: this.line }
        from = match.index
      } else if (token === '[') this.openList(piece, from, match.index)
      else yield* this.close(() => piece.slice(from, at))
    }
    this.tail = (this.tail + piece.slice(-KEY_LENGTH)).slice(-KEY_LENGTH)
    if (!this.record) return
    this.record.text += piece.slice(from)
    if (this.record.text.length > RECORD_LIMIT) throw tooLong(this.where(this.record.line))
  }

  end(): void {
    if (this.depth === 0 && this.inside !== '/*') return
    const where = this.where(this.record?.line)
    throw new InputError(`${where}: the JSON is never closed. Was the file cut short?`)
  }

  private passText(token: string): void {
    if (token === '\n') {
      if (this.inside === '"') this.refuse('a string is not closed. Write a line break as \\n.')
      this.line++
    } else if (!token.startsWith('\\')) this.inside = this.inside ? undefined : token
  }

  private keyBefore(piece: string, at: number): string {
    return (at < KEY_LENGTH ? this.tail : '') + piece.slice(Math.max(0, at - KEY_LENGTH), at)
  }

  private isWrapped(piece: string, from: number, at: number): boolean {
    if (this.depth > 2 || this.recordDepth) return false
    const key = this.keyBefore(piece, at)
    if (!this.record) return NEXT_LIST_KEY.test(key)
    if (this.depth === 2) return this.isInDeepWrapper && EXPORT_KEY.test(key)
    return opensList(this.record.text + piece.slice(from, at))
  }

  private openList(piece: string, from: number, at: number): void {
    const isWrapped = this.isWrapped(piece, from, at)
    this.depth++
    if (this.depth > 1 && !isWrapped) return
    this.recordDepth = this.depth
    this.record = undefined
  }

  private *close(lastText: () => string): Generator<RecordText> {
    if (--this.depth < 0) this.refuse('a bracket closes, but none is open.')
    if (this.record && this.depth === this.recordDepth) {
      yield { text: this.record.text + lastText(), line: this.record.line }
      this.record = undefined
    }
    if (this.depth < (this.recordDepth ?? 0)) this.recordDepth = undefined
    if (this.depth === 0) this.recordDepth = 0
  }

  /** Between records only commas may stand: anything else would be dropped without a word. */
  private checkGap(gap: string, token: string | undefined): void {
    if (this.record || this.depth !== this.recordDepth) return
    if (/[^\s,]/.test(gap) || token === '"' || (token === '[' && this.depth > 0)) {
      this.refuse('expected an object, such as {"response": "…"}.')
    }
  }

  private refuse(cause: string): never {
    throw new InputError(`${this.where()}: not valid JSON: ${cause}`)
  }

  private where(line = this.line): string {
    return `${this.name}, line ${line}`
  }
}
