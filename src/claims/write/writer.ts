import { NEWEST_RULES, type Rendering, type Span } from '../claim.ts'
import { overlapsAny } from '../spans.ts'
import { StrayCitations } from './citations.ts'
import { Flags } from './flags.ts'
import { Gaps } from './gaps.ts'
import { IntroducedCode } from './introduced.ts'
import { Layout } from './layout.ts'
import {
  BRACKETS_OF_MARK,
  OPENING_LENGTH,
  type Signs,
  WORDLESS_SIGNS,
  type WriteOptions,
} from './options.ts'
import { Outline } from './outline.ts'
import { Output } from './output.ts'
import type { Entry } from './parts.ts'

/**
 * Turns entries into text as they come. If nothing is cut, the text is the original. Which claims
 * are shown never depends on `cuts`, so one calibration holds for every way of showing them.
 */
export class Writer {
  private readonly output = new Output()
  private readonly layout: Layout
  private readonly outline: Outline
  private readonly code: IntroducedCode | undefined
  private readonly citations: StrayCitations | undefined
  private readonly gaps: Gaps | undefined
  private readonly flags: Flags | undefined
  private isCut = false
  private text = ''
  private opening = ''
  private signs: Signs | undefined

  constructor(private readonly options: WriteOptions = {}) {
    const { version = NEWEST_RULES, tiesCode, cuts, reserved = BRACKETS_OF_MARK } = options
    const [keepsSense, marksAll] = [version > 1, cuts === 'marked']
    this.layout = new Layout(this.output, { renumbers: !keepsSense })
    this.outline = new Outline((entry) => this.write(entry), version)
    if (tiesCode) this.code = new IntroducedCode()
    if (keepsSense) this.citations = new StrayCitations()
    if (cuts === 'flagged') {
      this.flags = new Flags(new Output(), reserved, () => this.settleSigns().mark)
    } else if (keepsSense || marksAll) {
      const rules = { keepsSense, marksAll, getMarker: () => this.settleSigns().marker }
      this.gaps = new Gaps(rules, (entry) => this.layout.add(entry))
    }
  }

  add(given: Entry): void {
    const cited = this.citations?.hide(given) ?? given
    const entry = this.code?.tie(cited) ?? cited
    this.isCut ||= entry.isCut
    this.outline.add(entry)
  }

  /** The text that has become safe to send. Code and markers wait until some claim has gone out. */
  take(): string {
    const hasBegun = this.flags?.hasWrittenClaim ?? this.layout.hasShownClaim
    const text = hasBegun ? (this.flags?.output ?? this.output).take() : ''
    this.text += text
    return text
  }

  /** `space` is what follows the last piece. `rest` is the text that `take` has not given. */
  finish(space: string, length: number): Omit<Rendering, 'orphans'> & { rest: string } {
    this.outline.finish()
    this.gaps?.finish()
    if (this.flags) {
      this.flags.finish(space, length)
      return { ...this.close(this.flags.output), flagged: this.flags.flagged }
    }
    if (this.isCut && !this.layout.hasShownClaim) {
      return { text: '', edits: [{ span: [0, length], text: '' }], rest: '' }
    }
    const note = this.isCut && this.options.cuts === 'noted' ? this.chooseSigns().note : undefined
    this.layout.finish(space, length, note)
    const { markers } = this.layout
    return {
      ...this.close(this.output),
      ...(markers.length > 0 && { markers }),
      ...(note && { note }),
    }
  }

  /** Whether any of the prose or code in `span` went out unmarked, or any text added in its place. */
  shows(span: Span, fate: 'kept' | 'added'): boolean {
    return this.layout.hasShownClaim && overlapsAny(this.layout.shown[fate], span)
  }

  private write(entry: Entry): void {
    const { isClaim, text } = entry.piece
    if (isClaim && this.opening.length < OPENING_LENGTH) this.opening += `${text}\n`
    this.flags?.add(entry)
    if (this.gaps) this.gaps.add(entry)
    else this.layout.add(entry)
  }

  private close(output: Output): Pick<Rendering, 'text' | 'edits'> & { rest: string } {
    const rest = output.take()
    return { text: this.text + rest, edits: output.edits, rest }
  }

  private chooseSigns(): Signs {
    return this.options.chooseSigns?.(this.opening.slice(0, OPENING_LENGTH)) ?? WORDLESS_SIGNS
  }

  /** The first sign settles the language of the rest. */
  private settleSigns(): Signs {
    this.signs ??= this.chooseSigns()
    return this.signs
  }
}
