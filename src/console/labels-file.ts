import type { Example } from '../core/example.ts'
import { sampledExample } from '../service/samples.ts'
import { findLabelSource, labelledExample, putOffExample } from '../store/monitoring/audits.ts'
import { type Capture, listCaptures } from '../store/monitoring/captures.ts'
import type { Store } from '../store/store.ts'

/** Full labels win over short ones. An answer with neither gives nothing, unless it was put off. */
async function toExamples(store: Store, capture: Capture): Promise<Example[]> {
  const { labels, sampleClaims, wasPutOff } = capture
  if (labels) {
    return [labelledExample(capture, { labels, labelledBy: await findLabelSource(store, capture) })]
  }
  if (sampleClaims?.length) return [sampledExample(capture)]
  return wasPutOff ? [putOffExample(capture)] : []
}

/** A policy's labelled random answers as JSON Lines, a page at a time. `claimgate fit` reads the file. */
export function streamLabels(store: Store, policy: string): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder()
  let cursor: string | undefined
  return new ReadableStream({
    async pull(controller) {
      const query = { policy, kind: 'random', limit: 200, cursor } as const
      const { data, next } = await listCaptures(store, query)
      const examples: Example[] = []
      for (const capture of data) examples.push(...(await toExamples(store, capture)))
      const lines = examples.map((example) => `${JSON.stringify(example)}\n`)
      controller.enqueue(encoder.encode(lines.join('')))
      cursor = next ?? undefined
      if (!cursor) controller.close()
    },
  })
}
