import MarkdownIt, { type Token } from 'markdown-it'
import type { Span } from '../../claims/claim.ts'
import { overlapsAny } from '../../claims/spans.ts'
import { type Doubt, NO_PASSAGE, type Review, type ReviewedClaim } from '../reports/review.ts'
import { escapeHtml, type Html, html, trusted } from './escape.ts'

// The text is parsed with these around each doubt. They are rare punctuation, so that emphasis
// next to one opens and closes as it would at the edge of a sentence.
const [OPEN, CLOSE] = ['\u2e44', '\u2e45']
const SIGNS = /([\u2e44\u2e45])/g
const FRONT_MATTER = /^\ufeff?(---|\+\+\+)\r?\n[\s\S]*?\n\1[ \t]*(?:\r?\n|$)/
const HEADINGS_ABOVE = 2

const markdown = new MarkdownIt({ breaks: true }).disable('reference')
// A picture is never fetched, and its description may be a claim.
markdown.renderer.rules.image = (tokens, at, options, env, renderer): string =>
  renderer.renderInline(tokens[at].children ?? [], options, env)

/** Keeps the signs inside the first and the last cell of a row, where they break no table. */
function narrow(text: string, [start, end]: Span): Span {
  const own = text.slice(start, end)
  const lead = /^[\s|]*/.exec(own)?.[0].length ?? 0
  let tail = own.length
  while (tail > lead && /[\s|]/.test(own[tail - 1])) tail--
  return [start + lead, start + tail]
}

function addSigns({ text, doubts }: Review): string {
  const clean = text.replace(SIGNS, '\ufffd')
  let [signed, at] = ['', 0]
  for (const doubt of doubts) {
    const [start, end] = narrow(text, doubt.span)
    signed += clean.slice(at, start) + OPEN + clean.slice(start, end) + CLOSE
    at = end
  }
  return signed + clean.slice(at)
}

function writeClaim({ text, kept, reason, passage }: ReviewedClaim, isOneOfMany: boolean): Html {
  if (kept) return html`<ins>${text}</ins> is kept.`
  const nearest = passage
    ? html`Nearest passage, in <cite>${passage.place}</cite>: <q dir="auto">${passage.text}</q>`
    : NO_PASSAGE
  return html`${isOneOfMany ? html`<del>${text}</del> ` : ''}${reason} ${nearest}`
}

function writeNote({ claims }: Doubt, number: number): Html {
  const lines = claims.map(
    (claim, at) =>
      html`<p>${at === 0 ? html`<b>${number}.</b> ` : ''}${writeClaim(claim, claims.length > 1)}</p>`,
  )
  return html`<aside>${lines}</aside>\n`
}

/** Turns the signs into markup. Each run of text is struck by itself, so the tags always nest. */
class Striker {
  /** How many signs have been met. */
  signs = 0
  private noted = 0

  constructor(private readonly doubts: readonly Doubt[]) {}

  strike(text: string): string {
    const pieces = text.split(SIGNS).map((piece) => {
      if (piece === OPEN || piece === CLOSE) this.signs++
      if (piece === CLOSE) return `<sup>${this.signs / 2}</sup>`
      if (piece === OPEN || piece === '') return ''
      return this.signs % 2 === 1 ? `<del>${escapeHtml(piece)}</del>` : escapeHtml(piece)
    })
    return pieces.join('')
  }

  /** The notes on the doubts that have closed since the last call. */
  takeNotes(): string {
    const from = this.noted
    this.noted = this.signs >> 1
    const closed = this.doubts.slice(from, this.noted)
    return closed.map((doubt, at) => writeNote(doubt, from + at + 1)).join('')
  }
}

function setMarkup(token: Token, markup: string): void {
  Object.assign(token, { type: 'html_inline', content: markup })
}

function strikeInline(tokens: readonly Token[], striker: Striker): void {
  for (const token of tokens) {
    if (token.type === 'text') setMarkup(token, striker.strike(token.content))
    else if (token.type !== 'code_inline') strikeInline(token.children ?? [], striker)
    else setMarkup(token, `<code>${striker.strike(token.content)}</code>`)
  }
}

/** Undefined if a sign was lost, as in the address of a link. */
function renderMarkdown(review: Review): string | undefined {
  const signed = addSigns(review)
  const found = FRONT_MATTER.exec(signed)?.[0] ?? ''
  const head = found.includes(OPEN) ? '' : found
  const tokens = markdown.parse(head.replace(/[^\n]/g, '') + signed.slice(head.length), {})
  const lineStarts = [
    0,
    ...[...review.text.matchAll(/\r\n?|\n/g)].map((m) => m.index + m[0].length),
  ]
  const isUnchecked = ({ map }: Token): boolean =>
    map !== null &&
    overlapsAny(review.unchecked, [lineStarts[map[0]], lineStarts[map[1]] ?? review.text.length])
  const striker = new Striker(review.doubts)
  let page = head && `${html`<pre><mark>${head}</mark></pre>`}`
  let block: Token[] = []
  for (const token of tokens) {
    block.push(token)
    if (token.type.startsWith('heading')) {
      token.tag = `h${Math.min(6, Number(token.tag[1]) + HEADINGS_ABOVE)}`
    } else if (token.type === 'inline') strikeInline(token.children ?? [], striker)
    else if (token.type === 'fence' || token.type === 'code_block') {
      // Code that is neither checked nor listed went with the claim that introduced it.
      const isProse = striker.signs % 2 === 1 || token.content.search(SIGNS) >= 0
      const isGone = !isProse && token.type === 'fence' && review.doubts.length > 0
      const tag = isUnchecked(token) ? 'mark' : isGone ? 'del' : 'code'
      setMarkup(token, `<pre><${tag}>${striker.strike(token.content)}</${tag}></pre>\n`)
    }
    if (token.level > 0 || token.nesting > 0) continue
    const rendered = markdown.renderer.render(block, markdown.options, {})
    const isLeft =
      block[0].type !== 'html_inline' && isUnchecked(block[0]) && !/<mark>/.test(rendered)
    page += (isLeft ? `<div class="warning">${rendered}</div>` : rendered) + striker.takeNotes()
    block = []
  }
  return striker.signs === 2 * review.doubts.length ? page : undefined
}

function renderPlain(review: Review): string {
  const striker = new Striker(review.doubts)
  return `<pre>${striker.strike(addSigns(review))}</pre>\n${striker.takeNotes()}`
}

/** The text as its reader would see it, with what went struck out and a note under each block. */
export function renderRedline(review: Review, outcome?: string): string {
  return `${html`<section>
${outcome ? html`<p class="outcome">${outcome}</p>` : ''}
<div class="text" dir="auto">${trusted(renderMarkdown(review) ?? renderPlain(review))}</div>
</section>
`}`
}
