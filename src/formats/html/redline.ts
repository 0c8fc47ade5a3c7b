import type { Span } from '../../claims/claim.ts'
import { overlapping, union } from '../../claims/spans.ts'
import { readThreshold } from '../../core/threshold.ts'
import type { Verdict } from '../../core/verdict.ts'
import { type Html, type HtmlValue, html, trusted } from './escape.ts'

type ClaimVerdict = Verdict['claims'][number]

const STYLE = `
:root { color-scheme: light dark; --red: #a3161b; --wash: #fde8e7; --quiet: #5d6470; --line: #d9dce1; --amber: #fff3cd }
@media (prefers-color-scheme: dark) {
  :root { --red: #ffa39e; --wash: #43201f; --quiet: #a2a9b4; --line: #3b4048; --amber: #41360f }
}
body { font: 16px/1.65 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem;
  display: flex; flex-direction: column; overflow-wrap: anywhere }
header { order: -1 }
h1 { font-size: 1.6rem; margin: 0 }
h2 { font-size: 1.2rem; margin: 2rem 0 .25rem }
h3 { font-size: .85rem; margin: 0 0 .25rem; color: var(--quiet); font-weight: 600 }
p { margin: .35rem 0 }
section { border-top: 1px solid var(--line); padding: .75rem 0 }
.text { white-space: pre-wrap }
del { background: var(--wash); color: var(--red) }
ins { text-decoration: underline dotted }
small { color: var(--quiet); font-size: .75rem }
.why { border: 1px solid var(--line); border-radius: .25rem; padding: 0 .3rem; margin-left: .3rem;
  display: inline-block; line-height: 1.5 }
mark, .warning { background: var(--amber); color: inherit }
.warning { padding: .25rem .5rem; font-size: .9rem }`

/** A page is this, then its files and answers as they are done, and then `redlineEnd`. */
export const REDLINE_START = `${html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Claimgate redline</title>
<style>${trusted(STYLE)}</style>
<main>
`}`

/** The summary is known last, and shown first. */
export function redlineEnd(summary: readonly string[]): string {
  return `${html`</main>
<header>
<h1>What Claimgate removed</h1>
${summary.map(paragraph)}
<p><small><del>Struck</del> claims were removed: they are doubtful, not proven false.
<mark>Marked</mark> parts were not checked. This page holds the removed text, so do not publish
it in place of the filtered file.</small></p>
</header>
</html>
`}`
}

function paragraph(line: string): Html {
  return line.startsWith('Warning') ? html`<p class="warning">${line}</p>` : html`<p>${line}</p>`
}

export function redlineHeading(name: string): string {
  return `${html`<h2>${name}</h2>\n`}`
}

/** One answer or section: `original` with what went struck out, and the reason beside it. */
export function redlineOf(title: string, original: string, verdict: Verdict): string {
  const { status, kept, removed, reason } = verdict
  const outcome =
    status === 'checked' || status === 'screened'
      ? `${kept} of ${kept + removed} claims kept`
      : status
  return `${html`<section>
<h3>${title}: ${outcome}${reason && `. ${reason}`}</h3>
<div class="text" dir="auto">${markUp(original, verdict)}</div>
</section>
`}`
}

function markUp(text: string, verdict: Verdict): HtmlValue {
  const { claims, status } = verdict
  if (status === 'unchecked') return html`<mark>${text}</mark>`
  if (claims.length === 0 && status === 'withheld') return html`<del>${text}</del>`
  if (claims.some(({ span }) => span === undefined || span[1] > text.length)) {
    return claims.map((claim) => html`${markClaim(claim, verdict)}\n`)
  }
  const cuts = union(claims.flatMap(({ span, kept }) => (span && !kept ? [span] : [])))
  const unchecked = (verdict.unchecked ?? []).flatMap(({ span }) => (span ? [span] : []))
  const claimsIn = new Map(cuts.map((cut): [Span, ClaimVerdict[]] => [cut, []]))
  for (const claim of claims) {
    for (const cut of claim.span ? overlapping(cuts, claim.span) : [])
      claimsIn.get(cut)?.push(claim)
  }
  const parts: HtmlValue[] = []
  let at = 0
  for (const span of [...cuts, ...unchecked].sort((first, second) => first[0] - second[0])) {
    const own = text.slice(Math.max(at, span[0]), span[1])
    const inside = claimsIn.get(span)
    const marked = inside ? markCut(own, inside, verdict) : html`<mark>${own}</mark>`
    parts.push(text.slice(at, span[0]), marked)
    at = Math.max(at, span[1])
  }
  return [parts, text.slice(at).trimEnd()]
}

/** A sentence that was checked as several claims is followed by each of them. */
function markCut(text: string, claims: readonly ClaimVerdict[], verdict: Verdict): Html {
  if (claims.length === 1) return html`<del>${text}</del>${why(claims[0], verdict)}`
  const each = claims.map((claim) =>
    claim.kept ? html` <ins>${claim.text}</ins>` : html` ${markClaim(claim, verdict)}`,
  )
  return html`<del>${text}</del><small class="why">checked as</small>${each}`
}

function markClaim(claim: ClaimVerdict, verdict: Verdict): HtmlValue {
  return claim.kept ? claim.text : html`<del>${claim.text}</del>${why(claim, verdict)}`
}

function why({ score }: ClaimVerdict, { threshold = 'inf' }: Verdict): Html {
  const needed = readThreshold(threshold)
  const reason = score > needed ? 'nothing left under it' : shortfall(score, needed)
  return html`<small class="why">${reason}</small>`
}

/** With enough digits to tell the two apart. */
function shortfall(score: number, needed: number): string {
  if (needed === Number.POSITIVE_INFINITY) return `score ${score.toFixed(2)}, and none is enough`
  const digits = [2, 3, 4].find((each) => score.toFixed(each) !== needed.toFixed(each))
  if (digits === undefined) return `score ${score.toFixed(2)}, not above the threshold`
  return `score ${score.toFixed(digits)}, needs over ${needed.toFixed(digits)}`
}
