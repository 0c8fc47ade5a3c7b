import { type Html, html, trusted } from './escape.ts'

const STYLE = `
:root { color-scheme: light dark; --red: #a3161b; --wash: #fde8e7; --quiet: #5d6470; --line: #d9dce1; --amber: #fff3cd; --panel: #f5f6f8 }
@media (prefers-color-scheme: dark) {
  :root { --red: #ffa39e; --wash: #43201f; --quiet: #a2a9b4; --line: #3b4048; --amber: #41360f; --panel: #20242a }
}
body { font: 16px/1.6 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem;
  display: flex; flex-direction: column; overflow-wrap: anywhere }
body > header { order: -2 }
body > .summary { order: -1 }
h1 { font-size: 1.5rem; margin: 0 }
h2 { font-size: 1.05rem; margin: 1.5rem 0 .5rem }
.summary { border: 1px solid var(--line); border-radius: .4rem; padding: .5rem 1rem; font-size: .9rem }
.summary p, aside p { margin: .3rem 0 }
.summary p:first-child { font-weight: 600 }
section { border-top: 1px solid var(--line); margin-top: 1rem }
.outcome, .legend { font-size: .85rem; color: var(--quiet) }
.text h3 { font-size: 1.5rem } .text h4 { font-size: 1.25rem } .text h5, .text h6 { font-size: 1.05rem }
.text :is(h3, h4, h5, h6) { margin: 1.4rem 0 .4rem }
table { border-collapse: collapse; margin: .75rem 0 }
th, td { border: 1px solid var(--line); padding: .25rem .6rem; text-align: start }
pre { white-space: pre-wrap }
del { background: var(--wash); color: var(--red) }
ins { text-decoration: underline dotted }
sup, aside b { color: var(--red); font-weight: 600 }
aside { background: var(--panel); border-inline-start: 3px solid var(--red); margin: .4rem 0;
  padding: .2rem .75rem; font-size: .85rem; break-inside: avoid }
cite { font-style: normal; font-weight: 600 }
mark, .warning { background: var(--amber); color: inherit }
.warning { padding: .25rem .5rem }`

/** A page is this, then its files and answers as they are done, and then `endRedline`. */
export const REDLINE_START = `${html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Claimgate redline</title>
<style>${trusted(STYLE)}</style>
<header>
<h1>What Claimgate removed</h1>
<p class="legend"><del>Struck</del> claims are doubtful, not proven false. The nearest passage may
agree with one or contradict it. <mark>Marked</mark> parts were not checked. This page holds the
removed text, so do not publish it in place of the filtered file.</p>
</header>
<main>
`}`

export function writeSummary(lines: readonly string[]): Html {
  const paragraphs = lines.map((line) =>
    line.startsWith('Warning') ? html`<p class="warning">${line}</p>` : html`<p>${line}</p>`,
  )
  return html`<div class="summary">${paragraphs}</div>\n`
}

/** The summary of a whole run is known last, and shown first. A lone report has its own. */
export function endRedline(summary?: readonly string[]): string {
  return `</main>\n${summary ? writeSummary(summary) : ''}</html>\n`
}

export function writeHeading(name: string): string {
  return `${html`<h2>${name}</h2>\n`}`
}
