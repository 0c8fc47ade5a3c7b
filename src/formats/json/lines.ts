import { LimitError } from '../../errors.ts'

/** The source text of one record, and the line on which it starts. */
export interface RecordText {
  text: string
  line: number
}

/** The longest line, record or row, in characters. */
export const RECORD_LIMIT = 16 * 1024 * 1024

export function tooLong(where: string): LimitError {
  return new LimitError(`${where}: longer than 16 MB. Give each answer a record of its own.`)
}

/** Turns CRLF and a lone CR into LF, wherever the pieces were cut. */
export async function* withLineFeeds(text: AsyncIterable<string>): AsyncGenerator<string> {
  let afterReturn = false
  for await (const piece of text) {
    const rest = afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece
    afterReturn = piece.endsWith('\r')
    yield rest.includes('\r') ? rest.replace(/\r\n?/g, '\n') : rest
  }
}

/** The lines that are not blank. */
export async function* splitLines(
  text: AsyncIterable<string>,
  name: string,
): AsyncGenerator<RecordText> {
  let open = ''
  let line = 0
  for await (const piece of text) {
    const parts = piece.split('\n')
    parts[0] = open + parts[0]
    if (parts[0].length > RECORD_LIMIT) throw tooLong(`${name}, line ${line + 1}`)
    open = parts.pop() ?? ''
    for (const part of parts) {
      line++
      if (part.trim()) yield { text: part.trim(), line }
    }
  }
  if (open.trim()) yield { text: open.trim(), line: line + 1 }
}
