import type { Rendering, Span } from '../claim.ts'
import { overlapsAny } from '../spans.ts'
import { IntroducedCode } from './introduced.ts'
import { Layout } from './layout.ts'
import { Outline } from './outline.ts'
import { Output } from './output.ts'
import type { Entry } from './parts.ts'

export interface WriteOptions {
  /** Whether code goes along with the claim that introduces it. */
  tiesCode?: boolean
}

/** Turns entries into text as they come. If nothing is cut, the text is the original. */
export class Writer {
  private readonly output = new Output()
  private readonly layout = new Layout(this.output)
  private readonly outline = new Outline((entry) => this.layout.add(entry))
  private isCut = false
  private text = ''

  private readonly code: IntroducedCode | undefined

  constructor({ tiesCode }: WriteOptions = {}) {
    if (tiesCode) this.code = new IntroducedCode()
  }

  add(given: Entry): void {
    const entry = this.code?.tie(given) ?? given
    this.isCut ||= entry.isCut
    this.outline.add(entry)
  }

  /** The text that has become safe to send. Code waits until some claim has gone out. */
  take(): string {
    const text = this.layout.hasShownClaim ? this.output.take() : ''
    this.text += text
    return text
  }

  /** `space` is what follows the last piece. `rest` is the text that `take` has not given. */
  finish(space: string, length: number): Omit<Rendering, 'orphans'> & { rest: string } {
    this.outline.finish()
    if (this.isCut && !this.layout.hasShownClaim) {
      return { text: '', edits: [{ span: [0, length], text: '' }], rest: '' }
    }
    this.layout.finish(space, length)
    const rest = this.output.take()
    return { text: this.text + rest, edits: this.output.edits, rest }
  }

  /** Whether any of the prose or code in `span` went out, or any text added in its place. */
  shows(span: Span, fate: 'kept' | 'added'): boolean {
    return this.layout.hasShownClaim && overlapsAny(this.layout.shown[fate], span)
  }
}
