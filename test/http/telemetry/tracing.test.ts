import { context, propagation, trace } from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { W3CTraceContextPropagator } from '@opentelemetry/core'
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base'
import { expect, it } from 'vitest'
import { CHAT, post, startGateway } from '../../support/gateway.ts'

const exporter = new InMemorySpanExporter()
trace.setGlobalTracerProvider(
  new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
)
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
propagation.setGlobalPropagator(new W3CTraceContextPropagator())

it("continues the client's trace through the upstream call and the check", async () => {
  const { chatUrl, upstream } = await startGateway()
  const [traceId, callerId] = ['ab'.repeat(16), 'cd'.repeat(8)]
  await post(chatUrl, CHAT, { traceparent: `00-${traceId}-${callerId}-01` })

  const spans = exporter.getFinishedSpans()
  const [call, check, request] = spans
  expect(spans.map(({ name }) => name)).toEqual([
    'claimgate.upstream',
    'claimgate.check',
    'POST /v1/chat/completions',
  ])
  const { spanId } = request.spanContext()
  expect(spans.map((span) => span.parentSpanContext.spanId)).toEqual([spanId, spanId, callerId])
  expect(upstream.requests[0].headers.traceparent).toBe(
    `00-${traceId}-${call.spanContext().spanId}-01`,
  )
  expect(check.attributes).toMatchObject({ 'claimgate.kept': 1, 'claimgate.removed': 1 })
  expect(request.attributes['http.response.status_code']).toBe(200)
  expect(JSON.stringify(spans.map((span) => span.attributes))).not.toMatch(/ferry|Dolphins/)
})
