import {
  connectionFailed,
  timedOut,
  type UpstreamReply,
  type UpstreamRequest,
} from './transport.ts'

/** For Workers, and any runtime but Node, where undici is several times as fast. */
export async function fetchTransport(request: UpstreamRequest): Promise<UpstreamReply> {
  const { origin, path, method, headers, body, signal, timeoutMs } = request
  const silence = new AbortController()

  /** The clock runs only while the upstream is awaited, so a slow reader does not trip it. */
  async function inTime<Result>(step: Promise<Result>): Promise<Result> {
    const timer = setTimeout(() => silence.abort(), timeoutMs)
    try {
      return await step
    } catch (error) {
      throw silence.signal.aborted ? timedOut(request) : connectionFailed(error, request)
    } finally {
      clearTimeout(timer)
    }
  }

  const response = await inTime(
    fetch(origin + path, {
      method,
      headers,
      body: body as BodyInit | undefined,
      redirect: 'manual',
      signal: signal ? AbortSignal.any([signal, silence.signal]) : silence.signal,
    }),
  )
  const reader = response.body?.getReader()
  const end = { done: true, value: undefined } as const
  const chunks: AsyncIterator<Uint8Array> = {
    async next(): Promise<IteratorResult<Uint8Array>> {
      const chunk = reader && (await inTime(reader.read()))
      return chunk?.value ? { value: chunk.value } : end
    },
    async return(): Promise<IteratorResult<Uint8Array>> {
      await reader?.cancel().catch(() => undefined)
      return end
    },
  }
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: { [Symbol.asyncIterator]: () => chunks },
  }
}
