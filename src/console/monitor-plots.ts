import type { Figure } from '../formats/plots/evaluation-plots.ts'
import { type LinePlot, linePlot, type Point } from '../formats/plots/line-plot.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { Monitor, Period } from '../monitoring/report.ts'

const UNITS = [
  { name: 'Days', ms: 86_400_000 },
  { name: 'Hours', ms: 3_600_000 },
  { name: 'Minutes', ms: 60_000 },
  { name: 'Seconds', ms: 1000 },
]

/** The policy's course, on an axis that counts back from now in whichever unit suits its length. */
export function plotMonitor({ timeline, audited, alarms, pastAlarms }: Monitor): Figure[] {
  if (timeline.length === 0) return []
  const [now, start] = [Date.now(), Date.parse(timeline[0].from)]
  const unit = UNITS.find(({ ms }) => now - start >= 3 * ms) ?? UNITS[UNITS.length - 1]
  const at = (time: string): number => (Date.parse(time) - now) / unit.ms
  const middleOf = ({ from, to }: Period): number => (at(from) + at(to)) / 2
  const pointsOf = (field: 'failureRate' | 'retention' | 'emptyRate'): Point[] =>
    timeline.flatMap((period) => {
      const [y, interval] = [period[field], field === 'failureRate' ? period.interval : undefined]
      return y === null ? [] : { x: middleOf(period), y, interval }
    })
  const events = [...alarms, ...pastAlarms]
    .filter(({ raisedAt }) => Date.parse(raisedAt) >= start)
    .map(({ raisedAt }) => ({ x: at(raisedAt), name: 'alarm' }))
  const format = (value: number): string => `${Number(Math.abs(value).toPrecision(3))}`
  const x = { label: `${unit.name} ago`, range: [at(timeline[0].from), 0] as const, format }

  function figureOf(caption: string, plot: Omit<LinePlot, 'x'>): Figure[] {
    if (plot.series[0].points.length === 0) return []
    return [{ title: plot.title, caption, plot: linePlot({ ...plot, x, events }) }]
  }

  return [
    ...figureOf(
      'The dashed line is what the guarantee allows. A bar wholly above it is more than bad luck would usually give.',
      {
        title: 'Audited failures',
        y: { label: 'Answers that failed', format: asPercent },
        series: [{ name: 'Failed, with 95% interval', points: pointsOf('failureRate') }],
        target: audited?.promisedRate,
      },
    ),
    ...figureOf(
      'How much of each answer your users get, and how often nothing at all is left. This needs no labels.',
      {
        title: 'What is kept',
        y: { label: 'Share', range: [0, 1], format: asPercent },
        series: [
          { name: 'Claims kept', points: pointsOf('retention') },
          { name: 'Answers left empty', points: pointsOf('emptyRate') },
        ],
      },
    ),
  ]
}
