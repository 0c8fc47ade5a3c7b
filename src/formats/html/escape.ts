const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
}

/** Safe between tags and inside a quoted attribute, in HTML and in SVG. Not in a script or a URL. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character])
}

/** Markup that is safe as it stands. `toString()` gives it. */
export class Html {
  constructor(private readonly markup: string) {}

  toString(): string {
    return this.markup
  }
}

export type HtmlValue = Html | string | number | false | null | undefined | readonly HtmlValue[]

function markupOf(value: HtmlValue): string {
  if (value === false || value === null || value === undefined) return ''
  if (Array.isArray(value)) return value.map(markupOf).join('')
  return value instanceof Html ? value.toString() : escapeHtml(String(value))
}

/** A template that escapes every value but `Html`, joins lists, and drops false and null. */
export function html(parts: TemplateStringsArray, ...values: HtmlValue[]): Html {
  return new Html(parts.reduce((markup, part, at) => markup + markupOf(values[at - 1]) + part))
}

/** For the project's own styles and drawings. Never pass it a user's text. */
export function trusted(markup: string): Html {
  return new Html(markup)
}
