import type { Evidence } from '../core/evidence.ts'
import type { Example } from '../core/example.ts'
import { type Html, type HtmlValue, html } from '../formats/html/escape.ts'
import type { Figure } from '../formats/plots/evaluation-plots.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { CaptureSettings } from '../monitoring/settings.ts'
import { findEvidence } from '../scorers/evidence.ts'
import type { JobError } from '../store/jobs.ts'
import { type Fields, linkTo, PROMISES, type Visit } from './visit.ts'

export type Tone = 'good' | 'bad' | 'warn' | 'plain'

export interface FormOptions {
  id?: string
  className?: string
  /** Added to the address. */
  query?: Fields
}

/** A form that runs one of this page's actions. */
export function form(
  visit: Visit,
  action: string,
  content: Html,
  { id, className = '', query }: FormOptions = {},
): Html {
  return html`<form method="post" action="${linkTo(visit, visit.page, query)}" class="${className}" ${id && html`id="${id}"`}>
    <input type="hidden" name="token" value="${visit.formToken}">
    <input type="hidden" name="do" value="${action}">
    ${content}
  </form>`
}

export type Choice = readonly [value: string, text: string]

export function select(
  name: string,
  label: string,
  choices: readonly Choice[],
  chosen?: string,
): Html {
  const options = choices.map(
    ([value, text]) =>
      html`<option value="${value}" ${value === chosen && html`selected`}>${text}</option>`,
  )
  return html`<select name="${name}" aria-label="${label}">${options}</select>`
}

export function heading(title: string, lead: HtmlValue, aside?: HtmlValue): Html {
  return html`<div class="heading"><div><h1>${title}</h1><p>${lead}</p></div>${aside}</div>`
}

export function notice(tone: Tone, title: string, text: HtmlValue, action?: HtmlValue): Html {
  return html`<div class="notice ${tone}" role="${tone === 'bad' ? 'alert' : 'status'}">
    <div><strong>${title}</strong><p>${text}</p></div>${action}
  </div>`
}

/** A page with nothing to show yet says why, and what to do. */
export function emptyState(title: string, text: HtmlValue, next?: HtmlValue): Html {
  return html`<section class="card empty"><h2>${title}</h2><p>${text}</p>${next}</section>`
}

export function tile(label: string, value: string, detail: HtmlValue): Html {
  return html`<div class="card tile"><dt>${label}</dt><dd><b>${value}</b><span>${detail}</span></dd></div>`
}

export function figure({ title, caption, plot }: Figure): Html {
  return html`<figure class="card"><h2>${title}</h2><figcaption>${caption}</figcaption>${plot}</figure>`
}

export function pill(tone: Tone, text: string): Html {
  return html`<span class="pill ${tone}">${text}</span>`
}

export function shareOf(value: number | null | undefined): string {
  return typeof value === 'number' ? asPercent(value) : '–'
}

export function moment(at: string): Html {
  return html`<time datetime="${at}">${at.slice(0, 16).replace('T', ' ')} UTC</time>`
}

/** What to do on these pages about an option that an error names and that no field is named for. */
const OPTION_HINTS: Record<string, string> = {
  alpha: 'Here, a larger `alpha` is a smaller share of answers in your promise.',
  combine: 'The console fits with the default `combine`. The admin API can set it.',
}

export function explainError({ message, option = '' }: Omit<JobError, 'code'>): string {
  return Object.hasOwn(OPTION_HINTS, option) ? `${message} ${OPTION_HINTS[option]}` : message
}

export function quoteOf(example: Example, found: Evidence | undefined): Html {
  if (!found)
    return html`<p class="evidence none">Nothing in the source shares a word with this.</p>`
  return html`<p class="evidence"><q>${example[found.field]?.slice(...found.span)}</q></p>`
}

export function evidenceIn({
  claims = [],
  prompt = '',
  context = '',
}: Example): (Evidence | undefined)[] {
  return findEvidence(claims, { prompt, context })
}

export function captureFields({ rate, days }: CaptureSettings): Html {
  const percent = Number((100 * rate).toPrecision(10))
  return html`<p class="inline">Store
    <input type="number" name="rate" aria-label="Per cent of answers to store" min="0" max="100" step="any" value="${percent}" required> % of answers, for
    <input type="number" name="days" aria-label="Days to keep them" min="0" step="any" value="${days}" required> days</p>`
}

export function captureIn({ rate, days }: Fields): CaptureSettings {
  return { rate: Number(rate) / 100, days: Number(days) }
}

export const PROMISE_CHOICES = PROMISES.map((percent): Choice => [percent, `${percent}%`])
