const MINUTE_MS = 60_000

/** Counts one request. It gives 0 if the request may go on, else the seconds to wait. */
export type RateLimiter = (id: string, perMinute: number) => number

/**
 * A bucket for each key, which holds a minute's requests and refills evenly. A request costs
 * `MINUTE_MS` and each millisecond earns `perMinute`, so the sums are of whole numbers.
 */
export function createRateLimiter(now: () => number = Date.now): RateLimiter {
  const buckets = new Map<string, { credit: number; at: number }>()
  return (id, perMinute) => {
    const at = now()
    const full = perMinute * MINUTE_MS
    const last = buckets.get(id) ?? { credit: full, at }
    const credit = Math.min(full, last.credit + Math.max(0, at - last.at) * perMinute)
    const isAllowed = credit >= MINUTE_MS
    buckets.set(id, { credit: isAllowed ? credit - MINUTE_MS : credit, at })
    return isAllowed ? 0 : Math.ceil((MINUTE_MS - credit) / perMinute / 1000)
  }
}
