const OPENING = /^\s*```\w*[ \t]*(?=\n)/
const CLOSING = /\n```\s*$/
const SECOND_HALF = /[\udc00-\udfff]/
/** How much is held back, in case it is the closing fence. */
const TAIL = 64

export function isFenced(head: string): boolean {
  return OPENING.test(head)
}

/** Blanks the code fence around a file that was pasted from a chat. Its lines keep their numbers. */
export function blankOpening(head: string): string {
  return head.replace(OPENING, (opening) => opening.replace(/[^\n]/g, ' '))
}

export async function* withoutFence(text: AsyncIterable<string>): AsyncGenerator<string> {
  let held = ''
  let isOpened = false
  for await (const piece of text) {
    held += piece
    if (!isOpened && !isFenced(held)) continue
    if (!isOpened) held = blankOpening(held)
    isOpened = true
    // Never between the halves of a character, which a reader may encode piece by piece.
    const tail = SECOND_HALF.test(held.at(-TAIL) ?? '') ? TAIL + 1 : TAIL
    const end = Math.max(0, held.length - tail)
    yield held.slice(0, end)
    held = held.slice(end)
  }
  yield held.replace(CLOSING, '\n')
}
