import type { Evaluation } from '../../fitting/evaluation/evaluate.ts'
import type { Html } from '../html/escape.ts'
import { dotPlot } from './dot-plot.ts'
import { linePlot } from './line-plot.ts'
import { asPercent } from './scale.ts'

export interface Figure {
  title: string
  /** How to read it. */
  caption: string
  plot: Html
}

const MOST_GROUPS = 40
/** A bin with fewer examples has an interval too wide to say anything. */
const FEWEST_IN_BIN = 10

function retentionFigure({ methods, curve }: Evaluation): Figure {
  const title = 'What each guarantee costs'
  const series = methods.map(({ method }) => ({
    name: method,
    points: curve
      .filter((point) => point.method === method)
      .map(({ alpha, retention }) => ({ x: alpha, y: retention })),
  }))
  return {
    title,
    caption: 'The more risk you accept, the more of each answer is kept.',
    plot: linePlot({
      title,
      x: { label: 'Risk accepted (alpha)', format: asPercent },
      y: { label: 'Claims kept', range: [0, 1], format: asPercent },
      series,
    }),
  }
}

function levelFigure({ methods, curve, alpha }: Evaluation): Figure {
  const title = 'Guaranteed against delivered'
  const series = methods.map(({ method, levels }) => {
    const bins = levels.filter(({ examples }) => levels.length === 1 || examples >= FEWEST_IN_BIN)
    const own = bins.map((bin) => ({
      x: bin.level,
      y: bin.coverage,
      interval: bin.coverageInterval,
    }))
    // A method that issues one level shows the other values of alpha too.
    const others = curve
      .filter((point) => levels.length === 1 && point.method === method && point.alpha !== alpha)
      .map(({ level, coverage }) => ({ x: level, y: coverage }))
    return { name: method, points: [...own, ...others].sort((a, b) => a.x - b.x) }
  })
  return {
    title,
    caption: 'On or above the dashed line, the guarantee was kept. Bars are 95% intervals.',
    plot: linePlot({
      title,
      x: { label: 'Guaranteed', format: asPercent },
      y: { label: 'Held in tests (coverage)', format: asPercent },
      series,
      target: 'diagonal',
    }),
  }
}

function groupFigure({ methods, groups, level }: Evaluation): Figure {
  const title = 'Coverage by group'
  const all = Object.keys(groups)
  const names = all
    .toSorted((a, b) => groups[b].examples - groups[a].examples)
    .slice(0, MOST_GROUPS)
  const rows = names.sort().map((name) => ({
    name,
    estimates: methods.map((method) => {
      const figures = method.groups[name]
      return figures && { value: figures.coverage, interval: figures.coverageInterval }
    }),
  }))
  const shown = names.length < all.length ? ` These are the ${names.length} largest groups.` : ''
  return {
    title,
    caption: `A group whose whole bar lies left of the dashed line gets less than the overall guarantee.${shown}`,
    plot: dotPlot({
      title,
      x: { label: 'Held in tests (coverage)', format: asPercent },
      series: methods.map(({ method }) => method),
      rows,
      target: level,
    }),
  }
}

export function evaluationFigures(evaluation: Evaluation): Figure[] {
  const hasGroups = Object.keys(evaluation.groups).length > 0
  return [
    retentionFigure(evaluation),
    levelFigure(evaluation),
    ...(hasGroups ? [groupFigure(evaluation)] : []),
  ]
}
