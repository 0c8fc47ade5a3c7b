import type { Example } from '../core/example.ts'
import { sampledExample } from '../service/samples.ts'
import { labelledExample } from '../store/monitoring/audits.ts'
import { type Capture, listCaptures } from '../store/monitoring/captures.ts'
import type { Store } from '../store/store.ts'

/** Full labels win over short ones. An answer with neither gives nothing. */
function toExamples(capture: Capture): Example[] {
  const { labels, sampleClaims } = capture
  if (labels) return [labelledExample(capture, { labels })]
  return sampleClaims?.length ? [sampledExample(capture)] : []
}

/** A policy's labelled random answers as JSON Lines, a page at a time. `claimgate fit` reads the file. */
export function streamLabels(store: Store, policy: string): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder()
  let cursor: string | undefined
  return new ReadableStream({
    async pull(controller) {
      const query = { policy, kind: 'random', limit: 200, cursor } as const
      const { data, next } = await listCaptures(store, query)
      const lines = data.flatMap(toExamples).map((example) => `${JSON.stringify(example)}\n`)
      controller.enqueue(encoder.encode(lines.join('')))
      cursor = next ?? undefined
      if (!cursor) controller.close()
    },
  })
}
