import { type Html, html } from '../html/escape.ts'
import { colourOf, drawing, guide, horizontalAxis, legend, verticalAxis, WIDTH } from './frame.ts'
import { type Axis, createScale, type Range, type Scale } from './scale.ts'

export interface Point {
  x: number
  y: number
  interval?: Range
}

export interface Series {
  name: string
  points: readonly Point[]
}

export interface LinePlot {
  title: string
  x: Axis
  y: Axis
  series: readonly Series[]
  /** A dashed line: at this height, or where y equals x. */
  target?: number | 'diagonal'
  /** Moments to mark with an upright line. */
  events?: readonly { x: number; name: string }[]
}

const [LEFT, RIGHT, PLOT_HEIGHT, FOOT] = [62, WIDTH - 20, 230, 44]
/** A longer series is a line with a band, and a shorter one has dots with whiskers. */
const MOST_DOTS = 40
const [EVENT_COLOUR, EVENT_NAME_WIDTH] = ['#d93a30', 52]

function drawSeries(
  { name, points }: Series,
  colour: string,
  plot: LinePlot,
  [x, y]: Scale[],
): Html {
  const trace = (along: readonly Point[], heightOf: (point: Point) => number): string =>
    along.map((point) => `${x.at(point.x)},${y.at(heightOf(point))}`).join(' ')
  const line = html`<polyline points="${trace(points, (point) => point.y)}" fill="none" stroke="${colour}" stroke-width="2" stroke-linejoin="round"/>`
  if (points.length > MOST_DOTS) {
    const top = trace(points, (point) => point.interval?.[1] ?? point.y)
    const bottom = trace(points.toReversed(), (point) => point.interval?.[0] ?? point.y)
    return html`<polygon points="${top} ${bottom}" fill="${colour}" opacity="0.15"/>${line}`
  }
  const [showX, showY] = [plot.x.format ?? String, plot.y.format ?? String]
  const dots = points.map(({ interval, ...point }) => {
    const [cx, cy] = [x.at(point.x), y.at(point.y)]
    return html`${interval && html`<path d="M${cx} ${y.at(interval[0])}V${y.at(interval[1])}" stroke="${colour}" opacity="0.6"/>`}<circle cx="${cx}" cy="${cy}" r="3.5" fill="${colour}"><title>${name}: ${showY(point.y)} at ${showX(point.x)}</title></circle>`
  })
  return html`${line}${dots}`
}

/** Events that are too close to tell apart share the first one's name. */
function drawEvents({ events = [] }: LinePlot, x: Scale, top: number, bottom: number): Html[] {
  let named = -Infinity
  return events
    .toSorted((a, b) => a.x - b.x)
    .map((event) => {
      const at = x.at(event.x)
      const hasRoom = at - named > EVENT_NAME_WIDTH
      if (hasRoom) named = at
      return html`<path d="M${at} ${top}V${bottom}" stroke="${EVENT_COLOUR}" stroke-width="1.5"/>${hasRoom && html`<text x="${at}" y="${top - 3}" text-anchor="${at < LEFT + EVENT_NAME_WIDTH / 2 ? 'start' : 'middle'}" fill="${EVENT_COLOUR}">${event.name}</text>`}`
    })
}

export function linePlot(plot: LinePlot): Html {
  const { series, target } = plot
  const points = series.flatMap((each) => each.points)
  const [xs, ys] = [points.map(({ x }) => x), points.flatMap(({ y, interval }) => interval ?? y)]
  if (target !== undefined) ys.push(...(target === 'diagonal' ? xs : [target]))
  const key = legend(
    series.map(({ name }) => name),
    LEFT,
  )
  const [top, bottom] = [key.height, key.height + PLOT_HEIGHT]
  const x = createScale(plot.x, xs, [LEFT, RIGHT])
  const y = createScale(plot.y, ys, [bottom, top])
  const ends = [
    Math.max(x.ticks[0], y.ticks[0]),
    Math.min(...[x, y].map(({ ticks }) => ticks[ticks.length - 1])),
  ]
  const path =
    target === 'diagonal'
      ? `M${ends.map((end) => `${x.at(end)} ${y.at(end)}`).join('L')}`
      : target !== undefined && `M${LEFT} ${y.at(target)}H${RIGHT}`
  const axes = [horizontalAxis(plot.x, x, top, bottom), verticalAxis(plot.y, y, LEFT, RIGHT)]
  const lines = series.map((each, index) => drawSeries(each, colourOf(index), plot, [x, y]))
  const guides = [path && guide(path), drawEvents(plot, x, top, bottom)]
  return drawing(plot.title, bottom + FOOT, html`${key.marks}${axes}${guides}${lines}`)
}
