// Draws the README's plot: what each guarantee delivers and costs on RAGTruth.
import { writeFileSync } from 'node:fs'
import { linePlot } from '../src/formats/plots/line-plot.ts'
import { asPercent } from '../src/formats/plots/scale.ts'
import { evaluate } from '../src/index.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'

const FILE = 'docs/images/retention.svg'
const ALPHAS = [0.35, 0.3, 0.2, 0.1, 0.05, 0.02]

if (!hasPublicSets) process.exit()

const rows = []
for (const alpha of ALPHAS) {
  const { level, coverage, retention } = await evaluate(publicSet('ragtruth'), {
    alpha,
    splits: 30,
  })
  rows.push({ level, coverage, retention })
}
printTable(`ragtruth, 30 splits, drawn in ${FILE}`, rows)

const plot = linePlot({
  title: 'What each guarantee delivers and costs on RAGTruth',
  x: { label: 'Level guaranteed on RAGTruth (dashed: exactly as guaranteed)', format: asPercent },
  y: { label: 'Share, on held-out answers', range: [0, 1], format: asPercent },
  series: [
    {
      name: 'Answers left with no false claim',
      points: rows.map(({ level, coverage }) => ({ x: level, y: coverage })),
    },
    {
      name: 'Claims kept',
      points: rows.map(({ level, retention }) => ({ x: level, y: retention })),
    },
  ],
  target: 'diagonal',
})
// An image cannot take its colour from the page, so it brings its own background.
const standalone = `${plot}`.replace('<svg ', '<svg width="620" style="background:#fff" ')
writeFileSync(FILE, `${standalone}\n`)
