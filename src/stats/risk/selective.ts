// The rate of failure among the cases that a threshold selects. It can rise and fall as the threshold
// moves, so thresholds are tested in a fixed order (Angelopoulos, Bates, Candès, Jordan and Lei 2021).
import { ascending, fewestForQuantile } from '../conformal.ts'
import { binomialCdf } from '../distributions.ts'

/** A case is selected at thresholds under `selected`, and fails at those under `fails`, which is no higher. */
export interface Selective {
  selected: number
  fails: number
}

interface Count {
  threshold: number
  selected: number
  failed: number
}

/** The counts at `start`, and at every lower threshold where they change. */
function* descend(cases: readonly Selective[], start: number): Generator<Count> {
  const entries = ascending(cases.map(({ selected }) => selected)).reverse()
  const failures = ascending(cases.map(({ fails }) => fails)).reverse()
  const lower = [...entries, ...failures].filter((threshold) => threshold < start)
  let [selected, failed] = [0, 0]
  for (const threshold of ascending(new Set([start, ...lower, -Infinity])).reverse()) {
    while (entries[selected] > threshold) selected++
    while (failures[failed] > threshold) failed++
    yield { threshold, selected, failed }
  }
}

/**
 * Lowers the threshold from `start` until a test fails, and gives the last that passed, or +∞. With
 * confidence 1 − δ, at most α of the cases that it selects fail. Given how many are selected, their
 * failures are binomial, so each test is exact. `start` must not depend on these cases.
 */
export function selectiveThreshold(
  cases: readonly Selective[],
  start: number,
  alpha: number,
  delta: number,
): number {
  let lowest = Infinity
  for (const { threshold, selected, failed } of descend(cases, start)) {
    if (binomialCdf(failed, selected, alpha) > delta) break
    lowest = threshold
  }
  return lowest
}

/** A smaller pilot shows how many cases a threshold selects, but not how many of them fail. */
const FEWEST_TO_JUDGE = 30
/** A start must select more cases than a test needs at the least, since the pilot is only a sample. */
const ROOM = 1.5
/** The pilot's best threshold flatters it, so testing starts at one that selects this share as many. */
const CAUTION = 0.8

/**
 * Where a test on n other cases is likely to pass, judging by a pilot. A high threshold selects too
 * few to prove anything, and a low one lets too many fail. A poor start never breaks the bound.
 */
export function chooseStart(
  pilot: readonly Selective[],
  n: number,
  alpha: number,
  delta: number,
): number {
  const entries = ascending(pilot.map(({ selected }) => selected)).reverse()
  const selecting = (count: number): number =>
    entries[Math.min(Math.ceil(count), entries.length - 1)] ?? -Infinity
  const fewest = (ROOM * fewestForQuantile(alpha, delta) * pilot.length) / n
  let [start, best] = [selecting(fewest), -Infinity]
  if (pilot.length < FEWEST_TO_JUDGE) return start
  for (const { threshold, selected, failed } of descend(pilot, start)) {
    const expected = (selected * n) / pilot.length
    const rate = (failed + alpha) / (selected + 2)
    const margin = ((alpha - rate) * expected - 0.5) / Math.sqrt(expected)
    if (margin <= best) continue
    best = margin
    start = Math.max(threshold, selecting(Math.max(fewest, CAUTION * selected)))
  }
  return start
}
