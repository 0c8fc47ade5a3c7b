import { type Html, html } from '../html/escape.ts'
import { colourOf, drawing, guide, horizontalAxis, legend, WIDTH } from './frame.ts'
import { type Axis, createScale, type Range } from './scale.ts'

export interface Estimate {
  value: number
  interval: Range
}

export interface DotPlot {
  title: string
  x: Axis
  /** What each row's estimates are of, in order. */
  series: readonly string[]
  rows: readonly { name: string; estimates: readonly (Estimate | undefined)[] }[]
  target?: number
}

const [LEFT, RIGHT, FOOT, LANE, GAP] = [170, WIDTH - 20, 44, 10, 14]
const LONGEST_NAME = 25

/** Keeps the end, where names that share a field or a vendor differ. */
function shortened(name: string): string {
  const letters = [...name]
  return letters.length > LONGEST_NAME ? `…${letters.slice(1 - LONGEST_NAME).join('')}` : name
}

/** One row for each name, with a dot and its interval for each series. */
export function dotPlot({ title, x: axis, series, rows, target }: DotPlot): Html {
  const key = legend(series, LEFT)
  const rowHeight = GAP + LANE * series.length
  const bottom = key.height + rowHeight * rows.length
  const values = rows.flatMap(({ estimates }) => estimates.flatMap((each) => each?.interval ?? []))
  const x = createScale(axis, target === undefined ? values : [...values, target], [LEFT, RIGHT])
  const marks = rows.map(({ name, estimates }, row) => {
    const top = key.height + row * rowHeight
    const dots = estimates.map((estimate, lane) => {
      if (!estimate) return null
      const { value, interval } = estimate
      const [y, colour] = [top + GAP / 2 + LANE * (lane + 0.5), colourOf(lane)]
      return html`<path d="M${x.at(interval[0])} ${y}H${x.at(interval[1])}" stroke="${colour}" stroke-width="2" opacity="0.5"/><circle cx="${x.at(value)}" cy="${y}" r="4" fill="${colour}"><title>${name}, ${series[lane]}: ${(axis.format ?? String)(value)}</title></circle>`
    })
    return html`<text x="${LEFT - 10}" y="${top + rowHeight / 2 + 4}" text-anchor="end">${shortened(name)}</text>${dots}`
  })
  const promised = target !== undefined && guide(`M${x.at(target)} ${key.height}V${bottom}`)
  const grid = horizontalAxis(axis, x, key.height, bottom)
  return drawing(title, bottom + FOOT, html`${key.marks}${grid}${promised}${marks}`)
}
