import { context, propagation, trace } from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { W3CTraceContextPropagator } from '@opentelemetry/core'
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base'
import { beforeEach, expect, it } from 'vitest'
import { ANSWER, CHAT, latch, post, startGateway } from '../../support/gateway.ts'

const exporter = new InMemorySpanExporter()
trace.setGlobalTracerProvider(
  new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
)
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
propagation.setGlobalPropagator(new W3CTraceContextPropagator())

beforeEach(() => exporter.reset())

it("continues the client's trace through the upstream call and the check", async () => {
  const { chatUrl, upstream } = await startGateway()
  const [traceId, callerId] = ['ab'.repeat(16), 'cd'.repeat(8)]
  await post(chatUrl, CHAT, { traceparent: `00-${traceId}-${callerId}-01` })

  const spans = exporter.getFinishedSpans()
  const [call, check, request] = spans
  expect(spans.map(({ name }) => name)).toEqual([
    'chat test-model',
    'claimgate.check',
    'POST /v1/chat/completions',
  ])
  const { spanId } = request.spanContext()
  expect(spans.map((span) => span.parentSpanContext.spanId)).toEqual([spanId, spanId, callerId])
  expect(upstream.requests[0].headers.traceparent).toBe(
    `00-${traceId}-${call.spanContext().spanId}-01`,
  )
  expect(check.attributes).toMatchObject({ 'claimgate.kept': 1, 'claimgate.removed': 1 })
  expect(request.attributes).toMatchObject({
    'http.request.method': 'POST',
    'http.response.status_code': 200,
    'url.path': '/v1/chat/completions',
    'url.scheme': 'http',
  })
  expect(call.attributes).toMatchObject({
    'gen_ai.operation.name': 'chat',
    'gen_ai.provider.name': 'openai',
    'gen_ai.request.model': 'test-model',
    'gen_ai.response.finish_reasons': ['stop'],
    'gen_ai.usage.output_tokens': expect.any(Number),
    'server.address': '127.0.0.1',
  })
  expect(JSON.stringify(spans.map((span) => span.attributes))).not.toMatch(/ferry|Dolphins/)
})

it('keeps the spans open for as long as the stream, and counts its tokens', async () => {
  const release = latch()
  async function* pieces() {
    yield ANSWER
    await release.opened
  }
  const { chatUrl } = await startGateway({ script: { pieces: pieces() } })
  const reply = await post(chatUrl, {
    ...CHAT,
    stream: true,
    stream_options: { include_usage: true },
  })
  expect(exporter.getFinishedSpans()).toEqual([])
  release.open()
  await reply.text()
  await expect.poll(() => exporter.getFinishedSpans().length, { timeout: 30_000 }).toBe(3)
  const spans = exporter.getFinishedSpans()
  expect(spans.map(({ status }) => status.code)).toEqual([0, 0, 0])
  const call = spans.find(({ name }) => name === 'chat test-model')
  expect(call.attributes['gen_ai.usage.output_tokens']).toEqual(expect.any(Number))
})

it.each([
  ['enforce', 'upstream_unreachable', { raw: [': opening\n\n'], cut: true }],
  ['shadow', 'upstream_unreachable', { raw: [': opening\n\n'], cut: true }],
  ['enforce', 'upstream_interrupted', { raw: [': opening\n\n'] }],
  ['enforce', 'upstream_error', { events: [{ error: { message: 'Overloaded.' } }] }],
])('shows a stream that breaks in %s mode as %s', async (mode, error, script) => {
  const { url, chatUrl, logged } = await startGateway({ script, policy: { mode } })
  await post(chatUrl, { ...CHAT, stream: true })
    .then((reply) => reply.text())
    .catch(() => undefined)
  const lines = () =>
    logged.map((line) => JSON.parse(line)).filter(({ event }) => event === 'request')
  await expect.poll(lines, { timeout: 30_000 }).toMatchObject([{ level: 'error', error }])
  const request = exporter.getFinishedSpans().find(({ name }) => name.startsWith('POST'))
  expect([request.status.code, request.attributes['error.type']]).toEqual([2, error])
  expect(await (await fetch(`${url}/metrics`)).text()).toContain(`error="${error}"} 1`)
})
