import { LimitError } from '../errors.ts'
import { joinBytes } from '../protocols/body.ts'

export interface Peeked<Chunk> {
  /** The first chunks: at least the length asked for, unless the source ended sooner. */
  head: Chunk[]
  /** Every chunk, the head included. Ending it early closes the source. */
  all: AsyncGenerator<Chunk>
}

/** Looks at the start of a stream without using it up. */
export async function peek<Chunk>(
  source: AsyncIterable<Chunk>,
  length: number,
  measure: (chunk: Chunk) => number,
): Promise<Peeked<Chunk>> {
  const iterator = source[Symbol.asyncIterator]()
  const head: Chunk[] = []
  for (let seen = 0; seen < length; ) {
    const next = await iterator.next()
    if (next.done) break
    head.push(next.value)
    seen += measure(next.value)
  }
  return { head, all: prepend(head, iterator) }
}

export function lengthOf(chunk: string | Uint8Array): number {
  return chunk.length
}

export async function* prepend<Chunk>(
  head: readonly Chunk[],
  rest: AsyncIterator<Chunk>,
): AsyncGenerator<Chunk> {
  try {
    yield* head
    yield* { [Symbol.asyncIterator]: () => rest }
  } finally {
    await rest.return?.()
  }
}

export function startsWith(bytes: Uint8Array, mark: readonly number[]): boolean {
  return mark.every((byte, index) => bytes[index] === byte)
}

/** For a format that cannot be read as it streams in. The result has its buffer to itself. */
export async function collectBytes(
  bytes: AsyncIterable<Uint8Array>,
  limit: number,
  tooLarge: string,
): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of bytes) {
    size += chunk.length
    if (size > limit) throw new LimitError(tooLarge)
    chunks.push(chunk)
  }
  return joinBytes(chunks)
}
