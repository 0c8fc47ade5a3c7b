import { THROUGH, TIME, type Tokens } from './tokens.ts'
import { WEEKDAY_TERMS, WEEKEND_TERM, WORKING_DAYS_TERM } from './vocabulary.ts'

/** For each day of the week, from Monday on, the terms of the times that a text gives for it. */
export type Schedule = Set<number>[]

const DAYS = 7
const WORKING_DAYS = 0b0011111
const WEEKEND = 0b1100000

/** One bit for each day after `from`, round the week to `to`. */
function daysUpTo(from: number, to: number): number {
  let days = 1 << to
  for (let day = from; day !== to; day = (day + 1) % DAYS) days |= 1 << day
  return days
}

/** Days and times come in turns, in either order: "Mon-Fri 9am-5pm", "9am on Sundays". */
function readPassage({ terms, flags }: Tokens, start: number, end: number, into: Schedule): void {
  let days = 0
  let times: number[] = []
  let lastDay = -1
  let lastWasTime = false
  const settle = (): void => {
    if (days === 0 || times.length === 0) return
    for (let day = 0; day < DAYS; day++) {
      if (days & (1 << day)) for (const time of times) into[day].add(time)
    }
    days = 0
    times = []
  }
  for (let at = start; at < end; at++) {
    const isTime = (flags[at] & TIME) !== 0
    const day = WEEKDAY_TERMS.indexOf(terms[at])
    const several =
      terms[at] === WORKING_DAYS_TERM ? WORKING_DAYS : terms[at] === WEEKEND_TERM ? WEEKEND : 0
    if (!isTime && day < 0 && several === 0) continue
    if (isTime !== lastWasTime) settle()
    if (isTime) times.push(terms[at])
    else if (day < 0) days |= several
    else days |= daysUpTo(flags[at] & THROUGH && lastDay >= 0 ? lastDay : day, day)
    lastDay = day
    lastWasTime = isTime
  }
  settle()
}

export function readSchedule(tokens: Tokens): Schedule {
  const schedule = Array.from({ length: DAYS }, () => new Set<number>())
  for (let passage = 0; passage < tokens.passageCount; passage++) {
    readPassage(tokens, tokens.firstTokens[passage], tokens.firstTokens[passage + 1], schedule)
  }
  return schedule
}

/** -1 if a day has a time that the source does not give it, 1 if none has, 0 if either has no days. */
export function compareSchedules(claimed: Schedule, known: Schedule): number {
  const isBlank = (schedule: Schedule): boolean => schedule.every(({ size }) => size === 0)
  if (isBlank(claimed) || isBlank(known)) return 0
  return claimed.every((times, day) => [...times].every((time) => known[day].has(time))) ? 1 : -1
}
