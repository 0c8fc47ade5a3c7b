// What the caches of keys and of policies share: many requests ask, and the database is asked once.

const BEAT_MS = 250
const MISSED_BEATS = 4

interface Run {
  number: number
  beats: number
  ended: Promise<void>
}

/** The result of `work`, or undefined if that takes longer than `milliseconds`. */
export function within<Result>(
  work: Promise<Result>,
  milliseconds: number,
): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), milliseconds)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/**
 * Runs `task`, which must not reject, for all who ask. A call ends with a run that began after it,
 * since an earlier one may have missed the caller's change.
 *
 * Workers drop a request's I/O and timers when its client leaves, so a run may never end. A run
 * therefore counts beats on its own timer, and whoever sees them stop takes over.
 */
export function shareRuns(task: () => Promise<void>): () => Promise<void> {
  let current: Run | undefined
  let started = 0
  let ended = 0

  function start(): Promise<void> {
    const heart = setInterval(() => run.beats++, BEAT_MS)
    const finish = (): void => {
      clearInterval(heart)
      ended = Math.max(ended, run.number)
      if (current === run) current = undefined
    }
    const run: Run = { number: ++started, beats: 0, ended: task().finally(finish) }
    current = run
    return run.ended
  }

  async function outlast(run: Run): Promise<void> {
    for (let missed = 0; current === run && missed < MISSED_BEATS; ) {
      const { beats } = run
      await within(run.ended, BEAT_MS)
      missed = run.beats === beats ? missed + 1 : 0
    }
    if (current === run) current = undefined
  }

  return async (): Promise<void> => {
    const wanted = started + 1
    // Those who ask in the same turn share a run.
    await undefined
    while (ended < wanted) await (current ? outlast(current) : start())
  }
}

const MISSES_AT_ONCE = 5
const MISS_MS = 1000

export interface MissBudget {
  isSpent(): boolean
  spend(): void
}

/**
 * A name that a cache lacks may be new, so the database is asked. Lookups that find nothing are
 * limited to one a second after the first few, so that made-up names cost it next to nothing.
 */
export function createMissBudget(): MissBudget {
  let fullAt = 0
  return {
    isSpent: () => fullAt - Date.now() > (MISSES_AT_ONCE - 1) * MISS_MS,
    spend(): void {
      const now = Date.now()
      fullAt = Math.min(Math.max(fullAt, now) + MISS_MS, now + MISSES_AT_ONCE * MISS_MS)
    },
  }
}
