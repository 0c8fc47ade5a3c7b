/** An emphasis, quotation, bracket or tag that has been opened. */
interface Mark {
  opener: string
  closer: string
  /** Whether the output has it open, and not just the original. */
  written: boolean
}

// Single quotes are left out, since they cannot be told from apostrophes.
const TOKEN =
  /\\.|`[^`]{1,300}`|\*{1,3}|_{1,3}|~~|[`"„“”«»「」『』()（）[\]]|<\/?(?:[abipsu]|em|strong|span|mark|del|su[bp]|li|[uo]l|div|h[1-6]|t[rdh]|table|summary|blockquote)(?: [^<>]{0,300})?>/g
const [OPENERS, CLOSERS] = ['„“«「『(（[', '“”»」』)）]']
const SYMMETRIC = /^(?:[*_~]+|["`])$/
const WORD_CHARACTER = /[\p{L}\p{N}]/u
/** A star before one of these is a wildcard or a footnote sign, as in `*.ts`. */
const WILDCARD_FOLLOWERS = '.,;:/)'
const MOST_OPEN = 16

function isSpace(character: string | undefined): boolean {
  return character === undefined || character.trim() === ''
}

function markOpenedBy(token: string, before = ' ', after = ' '): Omit<Mark, 'written'> | undefined {
  // A tag is opened again without its attributes, which were part of the removed text.
  const tag = token[0] === '<' ? /^<(\w+)/.exec(token)?.[1] : undefined
  if (tag) return { opener: `<${tag}>`, closer: `</${tag}>` }
  if (isSpace(after) && token !== '«') return undefined
  if (token[0] === '*' && WILDCARD_FOLLOWERS.includes(after)) return undefined
  if (OPENERS.includes(token)) return { opener: token, closer: CLOSERS[OPENERS.indexOf(token)] }
  const insideWord = WORD_CHARACTER.test(before) && (token !== '**' || before < '\u0e00')
  return SYMMETRIC.test(token) && !insideWord ? { opener: token, closer: token } : undefined
}

/** Keeps the marks that straddle sentences balanced when some of those sentences go. */
export class Marks {
  private open: Mark[] = []
  /** Kept text is searched only once something after it in the block is removed. */
  private unread: string[] = []

  startBlock(): void {
    this.open = []
    this.unread = []
  }

  /** Returns the marks to write before kept text, because removed text had opened them. */
  keep(text: string): string {
    let openers = ''
    for (const mark of this.open) {
      if (!mark.written) openers += mark.opener
      mark.written = true
    }
    this.unread.push(text)
    return openers
  }

  /** Returns the marks to write in place of removed text, because it would have closed them. */
  remove(text: string): string {
    for (const kept of this.unread) this.read(kept, true)
    this.unread = []
    return this.read(text, false)
  }

  private read(text: string, written: boolean): string {
    let closers = ''
    TOKEN.lastIndex = 0
    for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
      const [before, after] = [text[match.index - 1], text[TOKEN.lastIndex]]
      const mayClose = !SYMMETRIC.test(match[0]) || match.index === 0 || !isSpace(before)
      const opensWord = match.index === 0 && WORD_CHARACTER.test(after ?? '')
      const closed = mayClose && !opensWord ? this.close(match[0]) : undefined
      closers += closed ?? ''
      const mark = closed === undefined ? markOpenedBy(match[0], before, after) : undefined
      if (mark && this.open.length < MOST_OPEN) this.open.push({ ...mark, written })
    }
    return closers
  }

  /** Returns the closers that the output lacks, or undefined if the token closes nothing. */
  private close(token: string): string | undefined {
    const index = this.open.findLastIndex(({ closer }) => closer === token)
    if (index >= 0) return this.open.splice(index, 1)[0].written ? token : ''
    // Three stars close an emphasis and a strong emphasis at once.
    if (token !== '***') return undefined
    const [single, double] = [this.close('*'), this.close('**')]
    return (single ?? double) === undefined ? undefined : (single ?? '') + (double ?? '')
  }
}
