import type { Span } from './claim.ts'

/** The index of the first span that ends after `position`. The spans are in order and disjoint. */
function firstEndingAfter(spans: readonly Span[], position: number): number {
  let [low, high] = [0, spans.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (spans[middle][1] > position) high = middle
    else low = middle + 1
  }
  return low
}

/** Those of `spans`, which are in order and disjoint, that overlap `span`. */
export function overlapping(spans: readonly Span[], [start, end]: Span): Span[] {
  const first = firstEndingAfter(spans, start)
  let last = first
  while (last < spans.length && spans[last][0] < end) last++
  return spans.slice(first, last)
}

export function overlapsAny(spans: readonly Span[], [start, end]: Span): boolean {
  const index = firstEndingAfter(spans, start)
  return index < spans.length && spans[index][0] < end
}

/** The same positions as spans that are in order and disjoint. */
export function union(spans: readonly Span[]): Span[] {
  const merged: Span[] = []
  for (const [start, end] of spans.toSorted((first, second) => first[0] - second[0])) {
    const last = merged.at(-1)
    if (last && start < last[1]) last[1] = Math.max(last[1], end)
    else if (start < end) merged.push([start, end])
  }
  return merged
}
