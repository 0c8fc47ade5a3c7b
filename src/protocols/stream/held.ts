import { answerTooLong } from '../../core/limits.ts'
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

/** In UTF-8. Each half of a character counts for two, so a piece may end between them. */
function bytesIn(piece: string): number {
  let bytes = piece.length
  for (let at = 0; at < piece.length; at++) {
    const unit = piece.charCodeAt(at)
    const isHalf = unit >= 0xd800 && unit <= 0xdfff
    if (unit >= 0x80) bytes += unit < 0x800 || isHalf ? 1 : 2
  }
  return bytes
}

/** Takes the pieces of one answer, and refuses at the size at which the gate would refuse it whole. */
export function createMeter({ answerBytes }: Limits): (piece: string) => void {
  let total = 0
  return (piece) => {
    total += bytesIn(piece)
    if (total > answerBytes) throw answerTooLong(answerBytes)
  }
}

export type Meter = ReturnType<typeof createMeter>
