const MINUTE_MS = 60_000

/** Counts one request. It gives 0 if the request may go on, else the seconds to wait. */
export type RateLimiter = (id: string, perMinute: number) => number

/** A bucket for each key, which holds a minute's requests and refills evenly. */
export function createRateLimiter(now: () => number = Date.now): RateLimiter {
  const buckets = new Map<string, { left: number; at: number }>()
  return (id, perMinute) => {
    const at = now()
    const last = buckets.get(id) ?? { left: perMinute, at }
    const refill = (Math.max(0, at - last.at) * perMinute) / MINUTE_MS
    const left = Math.min(perMinute, last.left + refill)
    buckets.set(id, { left: left >= 1 ? left - 1 : left, at })
    return left >= 1 ? 0 : Math.ceil(((1 - left) * 60) / perMinute)
  }
}
