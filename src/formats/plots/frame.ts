import { type Html, html } from '../html/escape.ts'
import type { Axis, Scale } from './scale.ts'

// Drawings use attributes and no styles, so that they show under any content security policy, and
// `currentColor`, so that they suit a light page and a dark one.

export const WIDTH = 520

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9']
const LEGEND_ROW = 18
const LETTER_WIDTH = 6.6

export function colourOf(index: number): string {
  return COLOURS[index % COLOURS.length]
}

/** The names in as many rows as they take. `height` is the room that they need. */
export function legend(names: readonly string[], left: number): { marks: Html[]; height: number } {
  let [x, y] = [left, LEGEND_ROW - 6]
  const marks = names.map((name, index) => {
    const width = 30 + LETTER_WIDTH * name.length
    if (x > left && x + width > WIDTH) [x, y] = [left, y + LEGEND_ROW]
    x += width
    return html`<circle cx="${x - width + 5}" cy="${y - 4}" r="4.5" fill="${colourOf(index)}"/><text x="${x - width + 15}" y="${y}">${name}</text>`
  })
  return { marks, height: y + 14 }
}

export function horizontalAxis(axis: Axis, x: Scale, top: number, bottom: number): Html {
  const { format = String, label } = axis
  const ticks = x.ticks.map(
    (tick) =>
      html`<path d="M${x.at(tick)} ${top}V${bottom}" stroke="currentColor" opacity="0.12"/><text x="${x.at(tick)}" y="${bottom + 17}" text-anchor="middle" opacity="0.75">${format(tick)}</text>`,
  )
  const middle = (x.at(-Infinity) + x.at(Infinity)) / 2
  return html`${ticks}<text x="${middle}" y="${bottom + 36}" text-anchor="middle">${label}</text>`
}

export function verticalAxis(axis: Axis, y: Scale, left: number, right: number): Html {
  const { format = String, label } = axis
  const ticks = y.ticks.map(
    (tick) =>
      html`<path d="M${left} ${y.at(tick)}H${right}" stroke="currentColor" opacity="0.12"/><text x="${left - 7}" y="${y.at(tick) + 4}" text-anchor="end" opacity="0.75">${format(tick)}</text>`,
  )
  const middle = (y.at(-Infinity) + y.at(Infinity)) / 2
  return html`${ticks}<text transform="translate(13 ${middle}) rotate(-90)" text-anchor="middle">${label}</text>`
}

/** A dashed line, for what was guaranteed. */
export function guide(path: string): Html {
  return html`<path d="${path}" stroke="currentColor" stroke-dasharray="5 4" opacity="0.6" fill="none"/>`
}

/** `title` is read out in place of the drawing. */
export function drawing(title: string, height: number, content: Html): Html {
  return html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="${title}" font-family="system-ui, sans-serif" font-size="12" fill="currentColor">${content}</svg>`
}
