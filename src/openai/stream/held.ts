import { LimitError } from '../../errors.ts'
import type { Limits } from '../limits.ts'

/** Counts what one stream holds back, so that an upstream that never stops cannot fill memory. */
export function createTally({ replyBytes }: Limits): (value: unknown) => void {
  let total = 0
  return (value) => {
    total += typeof value === 'string' ? value.length : JSON.stringify(value).length
    if (total <= replyBytes) return
    throw new LimitError(
      `The stream holds back more than the limit of ${replyBytes} bytes. Ask for less, or raise CLAIMGATE_MAX_REPLY_BYTES.`,
    )
  }
}

export type Tally = ReturnType<typeof createTally>

export function checkAnswerLength(length: number, { answerLength }: Limits): void {
  if (length <= answerLength) return
  throw new LimitError(
    `The answer is longer than the limit of ${answerLength} characters. Ask for a shorter one, or raise CLAIMGATE_MAX_ANSWER_BYTES.`,
  )
}
