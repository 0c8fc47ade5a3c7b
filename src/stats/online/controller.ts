import type { Staircase } from '../risk/staircase.ts'
import type { Window } from './window.ts'

export interface Tuning {
  /** The long-run mean loss to steer to. */
  alpha: number
  /** How far one outcome moves the controller. Each has its own default. */
  step?: number
}

/** One outcome, with what was really served for it, however long ago. */
export interface Feedback {
  threshold: number
  /** What each expert would have served then. */
  experts?: readonly number[]
  steps: Staircase
}

/** What to serve until the next outcome. */
export interface Course {
  /** Undefined while the window is too short to choose from. Without scores, for a typical case. */
  threshold(scores?: readonly number[]): number | undefined
  experts?: number[]
}

/** Moves a threshold by feedback. `State` is plain JSON. */
export interface Controller<State = unknown> {
  start(tuning: Tuning): State
  update(state: State, feedback: Feedback, tuning: Tuning): State
  /** `window` is absent while it is too short. */
  course(state: State, window: Window | undefined, tuning: Tuning): Course
  /**
   * B such that on any sequence, the first N losses sum to at most αN + B + P, where P is the most
   * outcomes that were ever awaited at once. Absent when no theorem gives one.
   */
  allowance?(tuning: Tuning): number
}
