import type { Claim, RulesVersion, Span, Split, Unchecked } from './claim.ts'
import { type SplitLimits, settleLimits } from './limits.ts'
import { openingFence } from './scan/code.ts'
import type { Piece } from './scan/piece.ts'
import { Scanner } from './scan/scanner.ts'

export function spanOf({ start, text }: Piece): Span {
  return [start, start + text.length]
}

export function claimsIn(pieces: readonly Piece[]): Claim[] {
  const claims: Claim[] = []
  for (const piece of pieces) {
    if (piece.isClaim) claims.push({ text: piece.text, span: spanOf(piece) })
  }
  return claims
}

/** Gathers the lines of each code block, with its fences, into one unchecked span. Front matter is one too. */
export class CodeBlocks {
  readonly found: Required<Unchecked>[] = []
  private block = 0

  add(piece: Piece): void {
    const { kind, line } = piece
    if (kind === 'front-matter') this.found.push({ kind, span: spanOf(piece) })
    const isOpen = line.block === this.block
    const opens = kind === 'code' || (kind === 'fence' && !openingFence(piece.text)?.holdsProse)
    if (!opens && !isOpen) return
    const last = this.found.at(-1)
    if (last && isOpen) last.span[1] = spanOf(piece)[1]
    else this.found.push({ kind: 'code', span: spanOf(piece) })
    this.block = line.block
  }
}

/** Splits Markdown or plain text, in linear time. All prose lies in a claim; code is unchecked. */
export function splitSentences(
  text: string,
  limits?: Partial<SplitLimits>,
  version?: RulesVersion,
): Split {
  const pieces = new Scanner(settleLimits(limits), version).read(text, true)
  const code = new CodeBlocks()
  for (const piece of pieces) code.add(piece)
  return { claims: claimsIn(pieces), unchecked: code.found }
}
