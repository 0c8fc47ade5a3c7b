import { ClaimgateError } from '../errors.ts'

export const LOG_LEVELS = ['info', 'warn', 'error', 'off'] as const

export type LogLevel = (typeof LOG_LEVELS)[number]

/** Counts, names and ids. Never a prompt, an answer or a key. */
export type LogFields = Record<string, string | number | boolean | undefined>

export type Log = (level: Exclude<LogLevel, 'off'>, event: string, fields?: LogFields) => void

const FRAMES_LOGGED = 8

/** Writes one JSON object a line, for events of `least` level and above. */
export function createLog(least: LogLevel, write: (line: string) => void): Log {
  const levels = new Set(LOG_LEVELS.slice(LOG_LEVELS.indexOf(least)))
  let stamped = { at: 0, time: '' }
  // Under load many lines share a millisecond, and the date costs as much as the rest of a line.
  return (level, event, fields = {}): void => {
    if (!levels.has(level)) return
    const at = Date.now()
    if (at !== stamped.at) stamped = { at, time: new Date(at).toISOString() }
    const rest = JSON.stringify(fields).slice(1)
    const head = `{"time":"${stamped.time}","level":"${level}","event":${JSON.stringify(event)}`
    write(rest === '}' ? head + rest : `${head},${rest}`)
  }
}

/**
 * What may be logged of an error. An unexpected one's message can quote a query's values or a
 * piece of an answer, so only its kind and its place in the code are given.
 */
export function errorFields(error: unknown): LogFields {
  if (error instanceof ClaimgateError) return { error: error.code, message: error.message }
  if (!(error instanceof Error)) return { error: typeof error }
  const { stack = '', message } = error
  const start = stack.indexOf(message)
  const frames = start < 0 ? null : stack.slice(start + message.length).match(/(?<=^ +at ).+/gm)
  return { error: error.name, stack: frames?.slice(0, FRAMES_LOGGED).join('\n') }
}
