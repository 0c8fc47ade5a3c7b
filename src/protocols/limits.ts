import { DEFAULT_LIMITS as GATE_LIMITS } from '../core/limits.ts'

/** What the wire bounds. The gate bounds each answer's size and claims. */
export interface Limits {
  requestBytes: number
  /** A whole reply, or all that a stream holds back besides its text. */
  replyBytes: number
  /** The text of one streamed answer, in UTF-8. */
  answerBytes: number
  /** One server-sent event, in UTF-16 units. */
  eventLength: number
  /** How deep JSON may nest. */
  depth: number
}

const MB = 2 ** 20

export const DEFAULT_LIMITS: Limits = {
  requestBytes: 16 * MB,
  replyBytes: 32 * MB,
  answerBytes: GATE_LIMITS.answerBytes,
  eventLength: MB,
  depth: GATE_LIMITS.depth,
}
