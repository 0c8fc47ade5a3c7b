import { ClaimgateError } from '../errors.ts'
import type { Claim, Rendering, Span, Unchecked } from './claim.ts'
import { type SplitLimits, settleLimits } from './limits.ts'
import type { Piece } from './scan/piece.ts'
import { Scanner } from './scan/scanner.ts'
import { CodeBlocks, claimsIn, spanOf } from './sentences.ts'
import type { WriteOptions } from './write/options.ts'
import { carve, keepWhole } from './write/parts.ts'
import { Writer } from './write/writer.ts'

/** `splitSentences` and `render` for text that arrives in chunks, with the same results. */
export interface ClaimStream {
  /** Returns the claims that have become certain. Spans count from the start of the whole text. */
  push(chunk: string): Claim[]
  /** Returns the remaining claims. */
  end(): Claim[]
  /** Takes the decisions on the next claims, and returns the text that is now safe to send. */
  decide(kept: readonly boolean[]): string
  /** After `end` and the last decision. `rest` is the text that is still to be sent. */
  finish(): { rest: string; rendering: Rendering; unchecked: Unchecked[] }
}

class SentenceStream implements ClaimStream {
  private readonly scanner: Scanner
  private readonly writer: Writer
  private readonly code = new CodeBlocks()
  private pieces: Piece[] = []
  private written = 0
  /** For each claim decided so far, its span if it was kept. */
  private readonly decided: (Span | undefined)[] = []
  private length = 0
  private hasEnded = false

  constructor(limits: SplitLimits, options?: WriteOptions) {
    this.writer = new Writer(options)
    this.scanner = new Scanner(limits, options?.version)
  }

  push(chunk: string): Claim[] {
    if (this.hasEnded) throw new ClaimgateError('Text came after end(). Start a new claim stream.')
    this.length += chunk.length
    return this.queue(this.scanner.read(chunk, false))
  }

  end(): Claim[] {
    this.hasEnded = true
    return this.queue(this.scanner.read('', true))
  }

  decide(kept: readonly boolean[]): string {
    for (const isKept of kept) this.decideNext(isKept)
    this.writeUpToClaim()
    return this.writer.take()
  }

  finish(): ReturnType<ClaimStream['finish']> {
    if (this.writeUpToClaim() || !this.hasEnded) {
      throw new ClaimgateError('Call end() and decide every claim before finish().')
    }
    const { rest, ...written } = this.writer.finish(this.scanner.rest, this.length)
    const orphans = this.decided.flatMap((span, index) =>
      span && !this.writer.shows(span, 'kept') ? [index] : [],
    )
    return { rest, rendering: { ...written, orphans }, unchecked: this.code.found }
  }

  private queue(pieces: Piece[]): Claim[] {
    for (const piece of pieces) {
      this.pieces.push(piece)
      this.code.add(piece)
    }
    return claimsIn(pieces)
  }

  private decideNext(isKept: boolean): void {
    const piece = this.writeUpToClaim()
    if (!piece) throw new ClaimgateError('There are more decisions than claims. Give one for each.')
    const span = spanOf(piece)
    this.writer.add(isKept ? keepWhole(piece) : carve(piece, [{ span, text: '' }]))
    this.decided.push(isKept ? span : undefined)
    this.written++
  }

  /** Writes the pieces that need no decision, and returns the claim that waits for one. */
  private writeUpToClaim(): Piece | undefined {
    for (; this.written < this.pieces.length; this.written++) {
      const piece = this.pieces[this.written]
      if (piece.isClaim) return piece
      this.writer.add(keepWhole(piece))
    }
    this.pieces = []
    this.written = 0
    return undefined
  }
}

export function createClaimStream(
  limits?: Partial<SplitLimits>,
  options?: WriteOptions,
): ClaimStream {
  return new SentenceStream(settleLimits(limits), options)
}
