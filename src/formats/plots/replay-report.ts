import { readThreshold } from '../../core/threshold.ts'
import type { Replay } from '../../monitoring/replay.ts'
import type { Track } from '../../monitoring/track.ts'
import { ascending } from '../../stats/conformal.ts'
import { mean, quantile } from '../../stats/summary.ts'
import { html } from '../html/escape.ts'
import type { Figure } from './evaluation-plots.ts'
import { share, type Table } from './evaluation-tables.ts'
import { type LinePlot, linePlot } from './line-plot.ts'
import { figureGrid, promiseList, reportPage, section } from './report-page.ts'
import { asPercent } from './scale.ts'

type Steps = Track['steps']

const MOST_POINTS = 200
const RECENT = 100
/** An infinite threshold has no place on an axis, so it is drawn at the edge. */
const EDGE = 'A line at the top keeps nothing, and one at the bottom keeps everything.'

export function replayTable({ tracks, alpha }: Replay): Table {
  const rows = tracks.map(({ method, failureRate, retention, emptyRate, alarms }) => ({
    threshold: method,
    allowed: share(alpha),
    failed: share(failureRate),
    retention: share(retention),
    empty: share(emptyRate),
    alarms: alarms.map(({ kind, answers }) => `${kind} at ${answers}`).join(', ') || 'none',
  }))
  return { title: 'Overall', rows }
}

export function describeReplay({ answers, calibration, tracks: [{ audits }] }: Replay): string {
  return `${answers} answers were replayed in order through calibration ${calibration}, with ${audits} audits. An alarm is given with the answer at which it came.`
}

function replayFigures({ tracks, answers, alpha }: Replay): Figure[] {
  const length = Math.min(answers, MOST_POINTS)
  const ends = Array.from({ length }, (_, index) => Math.round(((index + 1) * answers) / length))
  const x = { label: 'Answers served', range: [0, answers] as const }

  function figureOf(
    caption: string,
    plot: Omit<LinePlot, 'x' | 'series'>,
    span: number,
    summarise: (steps: Steps) => number,
  ): Figure {
    const series = tracks.map(({ method, steps }) => ({
      name: method,
      points: ends.map((end) => ({
        x: end,
        y: summarise(steps.slice(Math.max(0, end - span), end)),
      })),
    }))
    return { title: plot.title, caption, plot: linePlot({ ...plot, x, series }) }
  }

  const events = tracks[0].alarms.map(({ kind, answers: at }) => ({ x: at, name: kind }))
  const failed = { label: 'Answers that failed', format: asPercent }
  const failuresIn = (steps: Steps): number => mean(steps.map(({ loss }) => loss))
  return [
    figureOf(
      `The median of the last 10 answers. ${EDGE}`,
      { title: 'Thresholds', y: { label: 'Threshold' } },
      10,
      (steps) => quantile(ascending(steps.map(({ threshold }) => readThreshold(threshold))), 0.5),
    ),
    figureOf(
      `Over the last ${RECENT} answers. Upright lines are the alarms under the fixed threshold.`,
      { title: 'Recent failures', y: failed, target: alpha, events },
      RECENT,
      failuresIn,
    ),
    figureOf(
      'Over all answers so far, which is what adapting steers to the dashed line.',
      { title: 'Failures in the long run', y: failed, target: alpha },
      answers,
      failuresIn,
    ),
    figureOf(
      `Over the last ${RECENT} answers.`,
      { title: 'Retention', y: { label: 'Claims kept', range: [0, 1], format: asPercent } },
      RECENT,
      (steps) => mean(steps.map(({ retention }) => retention)),
    ),
  ]
}

export function replayReport(replay: Replay, source: string): string {
  const body = html`<p class="quiet">${describeReplay(replay)}</p>
${section(replayTable(replay))}
${figureGrid(replayFigures(replay))}
${promiseList(replay.tracks)}`
  return reportPage(`Replay of ${source}`, body, replay.notes)
}
