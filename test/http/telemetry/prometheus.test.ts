import { expect, it } from 'vitest'
import { createRegistry } from '../../../src/http/telemetry/prometheus.ts'

it('writes the text format, with cumulative buckets and escaped labels', () => {
  const registry = createRegistry()
  const counter = registry.counter('things_total', 'Things.', ['name'])
  counter.add(['a"b\\c\nd'])
  counter.add(['a"b\\c\nd'], 2)
  registry.gauge('level', 'A level.', []).set([], 0.5)
  const histogram = registry.histogram('wait_seconds', 'Waits.', ['route'], [1, 5])
  for (const seconds of [1, 2, 9]) histogram.observe(['/x'], seconds)
  expect(registry.text()).toBe(String.raw`# HELP things_total Things.
# TYPE things_total counter
things_total{name="a\"b\\c\nd"} 3
# HELP level A level.
# TYPE level gauge
level 0.5
# HELP wait_seconds Waits.
# TYPE wait_seconds histogram
wait_seconds_bucket{route="/x",le="1"} 1
wait_seconds_bucket{route="/x",le="5"} 2
wait_seconds_bucket{route="/x",le="+Inf"} 3
wait_seconds_sum{route="/x"} 12
wait_seconds_count{route="/x"} 3
`)
})
