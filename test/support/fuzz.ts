/**
 * Settings for `fc.assert`: seeded and quick, unless FUZZ_RUNS asks for that many unseeded runs.
 * Give such a test `FUZZ_TIMEOUT` as its time limit.
 */
export function fuzz(quickRuns = 100) {
  const runs = Number(process.env.FUZZ_RUNS)
  return runs > 0 ? { numRuns: runs } : { numRuns: quickRuns, seed: 1 }
}

export const FUZZ_TIMEOUT = process.env.FUZZ_RUNS ? 3_600_000 : 60_000
