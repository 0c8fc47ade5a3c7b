import type { Edit } from '../claim.ts'

/** Builds a text from left to right out of an original, and records the edits that this makes. */
export class Output {
  readonly edits: Edit[] = []
  private unsent = ''
  private inserted = ''
  private cursor = 0

  /** Writes text that stands at `start` in the original. Whatever is skipped becomes an edit. */
  copy(start: number, text: string): void {
    if (text === '') return
    this.skipTo(start)
    this.cursor += text.length
    this.unsent += text
  }

  insert(text: string): void {
    this.inserted += text
    this.unsent += text
  }

  skipTo(position: number): void {
    if (position === this.cursor && this.inserted === '') return
    this.edits.push({ span: [this.cursor, position], text: this.inserted })
    this.inserted = ''
    this.cursor = position
  }

  /** What was written since the last call. */
  take(): string {
    const text = this.unsent
    this.unsent = ''
    return text
  }
}
