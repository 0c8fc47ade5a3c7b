// Version 2 of `grounding` beside version 1: what it keeps, what it catches, and what it costs.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { catalog } from '../src/catalog.ts'
import type { Example } from '../src/core/example.ts'
import { createGate } from '../src/core/gate.ts'
import { noUsage, type Scorer } from '../src/core/scorer.ts'
import { evaluate } from '../src/fitting/evaluation/evaluate.ts'
import { fit } from '../src/fitting/fit.ts'
import { createGrounding } from '../src/scorers/grounding/scorer.ts'
import { createGrounding1 } from '../src/scorers/grounding/version-1.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes } from './report/timing.ts'

const SPLITS = { ragtruth: 30, lfqa: 100, qags: 100, d2t_eval: 50, memerag: 100 }
const CATALOGS = [1, 2].map((wanted) => ({
  ...catalog,
  scorers: catalog.scorers.filter(
    ({ name, version }) => name === 'grounding' && version === wanted,
  ),
}))

/** A third of the sources were looked at while version 2 was written. */
function isUntuned({ context = '' }: Example): boolean {
  return createHash('md5').update(context).digest()[0] % 3 !== 0
}

async function compareRetention(
  title: string,
  keeps: (example: Example) => boolean,
): Promise<void> {
  const rows = []
  for (const [set, splits] of Object.entries(SPLITS)) {
    const examples = publicSet(set).filter(keeps)
    const first = await evaluate(CATALOGS[0], examples, { splits, scorers: 'grounding' })
    const second = await evaluate(CATALOGS[1], examples, { splits, scorers: 'grounding' })
    rows.push({
      Set: set,
      Splits: splits,
      'Version 1': first.retention,
      'Version 2': second.retention,
      Gain: second.retention - first.retention,
      Coverage: second.coverage,
    })
  }
  printTable(title, rows)
}

/** A line opens with "#" for a source, "?" for a question, "+" for a true claim or "-" for a false one. */
function readClaims(): { prompt: string; context: string; response: string; isTrue: boolean }[] {
  const lines = readFileSync(new URL('grounding/claims.txt', import.meta.url), 'utf8').split('\n')
  let [prompt, context] = ['', '']
  return lines.flatMap((line) => {
    const text = line.slice(2).replaceAll('\\n', '\n').replaceAll('\\t', '\t')
    if (line[0] === '#') context = text
    else if (line[0] === '?') prompt = text
    else if (line !== '') return { prompt, context, response: text, isTrue: line[0] === '+' }
    return []
  })
}

async function compareCatches(): Promise<void> {
  const claims = readClaims()
  const rows = []
  for (const [index, parts] of CATALOGS.entries()) {
    const gate = createGate(parts, { calibration: await fit(parts, publicSet('ragtruth'), {}) })
    const verdicts = await Promise.all(
      claims.map(({ isTrue: _, ...answer }) => gate.filter(answer)),
    )
    const countRight = (isTrue: boolean): string => {
      const own = verdicts.filter((_, at) => claims[at].isTrue === isTrue)
      return `${own.filter(({ removed }) => (removed === 0) === isTrue).length} of ${own.length}`
    }
    rows.push({
      Version: index + 1,
      'False removed': countRight(false),
      'True kept': countRight(true),
    })
  }
  printTable('Answers of one claim, under a default fit on ragtruth', rows)
}

async function compareCosts(): Promise<void> {
  // One answer for each source, so that no index is used twice.
  const examples = [...new Map(publicSet('ragtruth').map((each) => [each.context, each])).values()]
  const run = { usage: noUsage() }
  const scoreAll = (scorer: Scorer, among: Example[], shared?: string) => (): void => {
    for (const { claims = [], prompt = '', context = '' } of among) {
      scorer.score(claims, { prompt, context: shared ?? context, response: '' }, run)
    }
  }
  const few = examples.slice(0, 20)
  const joinSources = (among: Example[]): string => among.map(({ context }) => context).join('\n\n')
  const [tenth, whole] = [
    joinSources(examples.slice(0, examples.length / 10)),
    joinSources(examples),
  ]
  const tasks = {
    first: scoreAll(createGrounding1(), examples),
    second: scoreAll(createGrounding(), examples),
    tenth: scoreAll(createGrounding(), few, tenth),
    whole: scoreAll(createGrounding(), few, whole),
  }
  await compareCpuTimes(tasks, 15)
  const times = await compareCpuTimes(tasks, 15)
  const describeShared = (text: string): string => `2, sharing ${Math.round(text.length / 1000)} kB`
  printTable('CPU microseconds to score one answer', [
    { Version: '1', Microseconds: Math.round(times.first / examples.length) },
    { Version: '2', Microseconds: Math.round(times.second / examples.length) },
    { Version: describeShared(tenth), Microseconds: Math.round(times.tenth / few.length) },
    { Version: describeShared(whole), Microseconds: Math.round(times.whole / few.length) },
  ])
}

if (hasPublicSets) {
  await compareCosts()
  await compareCatches()
  await compareRetention('Retention at alpha 0.1', () => true)
  await compareRetention('The same, on the sources that were not looked at', isUntuned)
}
