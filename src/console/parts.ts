import { type Html, type HtmlValue, html } from '../formats/html/escape.ts'
import type { Figure } from '../formats/plots/evaluation-plots.ts'
import { asPercent } from '../formats/plots/scale.ts'
import { type Fields, linkTo, type Visit } from './visit.ts'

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

/** Messages are written for the command line too, whose flags mean nothing here. */
export function withoutFlags(message: string): string {
  return message
    .replace(/ with a larger --alpha/, '')
    .replace(/, or use --combine mean[^.]*/, '')
    .replace(/ To count each[^.]*--[^.]*\./, '')
}
