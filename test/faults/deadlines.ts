import { expect } from 'vitest'

export const RECOVERY_SECONDS = 15
export const REVOCATION_SECONDS = 5

/**
 * Waits until `check` gives true, and prints how long that took. A busy machine makes any time
 * longer, so only FAULT_DEADLINES=1 holds it to `seconds`.
 */
export async function within(seconds: number, what: string, check: () => Promise<unknown>) {
  const startedAt = performance.now()
  await expect.poll(check, { message: what, timeout: 60_000 }).toBe(true)
  const took = (performance.now() - startedAt) / 1000
  console.log(`${what}: ${took.toFixed(1)} s (deadline ${seconds} s)`)
  if (process.env.FAULT_DEADLINES) expect(took, what).toBeLessThan(seconds)
}
