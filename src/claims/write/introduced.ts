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
