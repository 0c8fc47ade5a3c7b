type Labels = readonly string[]

export interface Counter {
  add(labels: Labels, amount?: number): void
}

export interface Gauge {
  set(labels: Labels, value: number): void
}

export interface Histogram {
  observe(labels: Labels, value: number): void
}

/** Label values must come from a small set: each combination is kept for good. */
export interface Registry {
  counter(name: string, help: string, labelNames: Labels): Counter
  gauge(name: string, help: string, labelNames: Labels): Gauge
  histogram(name: string, help: string, labelNames: Labels, bounds: readonly number[]): Histogram
  /** In Prometheus's text format, version 0.0.4. */
  text(): string
}

export const METRICS_HEADERS = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }

interface Series {
  labels: Labels
  /** One number for a counter or gauge. For a histogram, the sum and then each bucket's count. */
  values: number[]
}

interface Family {
  name: string
  help: string
  type: 'counter' | 'gauge' | 'histogram'
  labelNames: Labels
  bounds: readonly number[]
  series: Map<string, Series>
}

function valuesOf({ series, bounds }: Family, labels: Labels): number[] {
  const key = labels.join('\0')
  let found = series.get(key)
  if (!found) {
    found = { labels, values: new Array(bounds.length + 1).fill(0) }
    series.set(key, found)
  }
  return found.values
}

const quote = (value: string): string =>
  `"${value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`

function line(name: string, pairs: string[], value: number): string {
  return pairs.length > 0 ? `${name}{${pairs.join(',')}} ${value}` : `${name} ${value}`
}

function linesOf({ name, type, labelNames, bounds }: Family, { labels, values }: Series): string[] {
  const pairs = labelNames.map((label, index) => `${label}=${quote(labels[index])}`)
  if (type !== 'histogram') return [line(name, pairs, values[0])]
  let count = 0
  const buckets = bounds.map((bound, index) => {
    count += values[index + 1]
    return line(`${name}_bucket`, [...pairs, `le="${bound === Infinity ? '+Inf' : bound}"`], count)
  })
  return [...buckets, line(`${name}_sum`, pairs, values[0]), line(`${name}_count`, pairs, count)]
}

function describe(family: Family): string[] {
  return [
    `# HELP ${family.name} ${family.help}`,
    `# TYPE ${family.name} ${family.type}`,
    ...[...family.series.values()].flatMap((series) => linesOf(family, series)),
  ]
}

/** prom-client needs Node, and the gateway also runs on Workers. */
export function createRegistry(): Registry {
  const families: Family[] = []

  function define(description: Omit<Family, 'series'>): Family {
    const family = { ...description, series: new Map() }
    families.push(family)
    return family
  }

  return {
    counter(name, help, labelNames): Counter {
      const family = define({ name, help, labelNames, type: 'counter', bounds: [] })
      return {
        add(labels, amount = 1): void {
          valuesOf(family, labels)[0] += amount
        },
      }
    },
    gauge(name, help, labelNames): Gauge {
      const family = define({ name, help, labelNames, type: 'gauge', bounds: [] })
      return {
        set(labels, value): void {
          valuesOf(family, labels)[0] = value
        },
      }
    },
    histogram(name, help, labelNames, finiteBounds): Histogram {
      const bounds = [...finiteBounds, Infinity]
      const family = define({ name, help, labelNames, type: 'histogram', bounds })
      return {
        observe(labels, value): void {
          const values = valuesOf(family, labels)
          values[0] += value
          values[1 + bounds.findIndex((bound) => value <= bound)]++
        },
      }
    },
    text: () => `${families.flatMap(describe).join('\n')}\n`,
  }
}

/** Adds the counters and histograms of other processes to `own`. Its gauges stand as they are. */
export function addUpMetrics(own: string, others: readonly string[]): string {
  const families = new Map<string, Map<string, number>>()
  for (const text of [own, ...others]) {
    for (const family of text.split(/^(?=# HELP )/m)) {
      const [help, type = '', ...lines] = family.trimEnd().split('\n')
      if (lines.length === 0 && text !== own) continue
      const head = `${help}\n${type}`
      const isTaken = type.endsWith(' gauge') && families.has(head)
      const series = families.get(head) ?? new Map<string, number>()
      families.set(head, series)
      for (const sample of isTaken ? [] : lines) {
        const at = sample.lastIndexOf(' ')
        const name = sample.slice(0, at)
        series.set(name, (series.get(name) ?? 0) + Number(sample.slice(at)))
      }
    }
  }
  const lines = [...families].flatMap(([head, series]) => [
    head,
    ...[...series].map((sample) => sample.join(' ')),
  ])
  return `${lines.join('\n')}\n`
}
