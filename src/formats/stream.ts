import { type Example, exampleSchema } from '../calibration/example.ts'
import { InputError, parseInput } from '../errors.ts'
import { type Bytes, decodeText } from './decode.ts'
import type { ReadOptions } from './options.ts'

/** Reads examples from bytes, such as an upload. `name` opens each error message. */
export async function* readExampleStream(
  bytes: Bytes,
  name: string,
  options: ReadOptions = {},
): AsyncGenerator<Example> {
  let number = 0
  for await (const line of lines(decodeText(bytes, name, options))) {
    const where = `${name}, line ${++number}`
    if (line.trim()) yield parseInput(exampleSchema, parseJson(line, where), where)
  }
}

async function* lines(text: AsyncIterable<string>): AsyncGenerator<string> {
  let open = ''
  for await (const piece of text) {
    const parts = piece.split('\n')
    parts[0] = open + parts[0]
    open = parts.pop() ?? ''
    yield* parts
  }
  yield open
}

function parseJson(text: string, where: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new InputError(`${where}: not valid JSON. Each line must hold one whole object.`)
  }
}
