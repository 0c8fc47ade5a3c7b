const PIECE_CHARACTERS = 65_536

/** Streams text as fast as it is read. If the source fails midway, the connection is broken off. */
export function download(texts: AsyncIterable<string>, contentType: string): Response {
  const source = texts[Symbol.asyncIterator]()
  const encoder = new TextEncoder()
  const body = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      let piece = ''
      while (piece.length < PIECE_CHARACTERS) {
        const { done, value } = await source.next()
        if (done) {
          controller.enqueue(encoder.encode(piece))
          return controller.close()
        }
        piece += value
      }
      controller.enqueue(encoder.encode(piece))
    },
    cancel: async () => void (await source.return?.()),
  })
  const headers = { 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' }
  return new Response(body, { headers: { ...headers, 'content-type': contentType } })
}
