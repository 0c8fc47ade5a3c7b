import type { Edit, Unchecked } from '../claim.ts'
import { openingFence } from '../scan/code.ts'
import { carve, type Entry } from './parts.ts'

/** Removes code along with the claim before it, which may be the warning not to run it. */
export class IntroducedCode {
  private hasLostIntroduction = false
  private block: number | undefined

  tie(entry: Entry): Entry {
    const { piece } = entry
    if (piece.isClaim) this.hasLostIntroduction = !entry.shown
    const opens = piece.kind === 'fence' && !openingFence(piece.text)?.holdsProse
    if (this.hasLostIntroduction && (opens || piece.kind === 'code')) this.block = piece.line.block
    if (piece.line.block !== this.block) return entry
    return carve(piece, [{ span: [piece.start, piece.start + piece.text.length], text: '' }])
  }
}

/** Code that went with its introduction did not go out unchecked. Its spans count from `offset`. */
export function dropRemovedCode(
  unchecked: readonly Unchecked[],
  edits: readonly Edit[],
  offset = 0,
): Unchecked[] {
  return unchecked.filter(({ kind, span }) => {
    if (kind !== 'code' || !span) return true
    const [start, end] = [offset + span[0], offset + span[1]]
    return !edits.some((edit) => edit.span[0] <= start && end <= edit.span[1])
  })
}
