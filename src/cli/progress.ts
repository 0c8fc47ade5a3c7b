import type { Progress } from '../fitting/settings.ts'

export interface ProgressDisplay {
  update(progress: Progress): void
  /** Wipes the bar, before anything else is printed. */
  clear(): void
}

const WIDTH = 24
/** Work that ends sooner than this shows nothing. */
const QUIET_MS = 500
const REDRAW_MS = 100
const LOG_LINE_MS = 3000

/** A bar on a terminal, and a line every few seconds in a log. Both go to standard error. */
export function showProgress(stream: NodeJS.WriteStream = process.stderr): ProgressDisplay {
  let due = Date.now() + QUIET_MS
  let isDrawn = false
  return {
    update({ stage, done, total }) {
      if (Date.now() < due) return
      due = Date.now() + (stream.isTTY ? REDRAW_MS : LOG_LINE_MS)
      const counted = `${stage} ${done}/${total}`
      const filled = Math.round(WIDTH * Math.min(1, done / total))
      isDrawn = stream.isTTY
      const bar = '█'.repeat(filled) + '░'.repeat(WIDTH - filled)
      stream.write(isDrawn ? `\r\x1b[K${bar} ${counted}` : `${counted}\n`)
    },
    clear() {
      if (isDrawn) stream.write('\r\x1b[K')
      isDrawn = false
    },
  }
}
