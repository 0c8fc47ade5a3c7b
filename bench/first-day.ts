// What the starter does on sets that it was not fitted on, and what the short way of labelling costs.
import { evaluate, fit } from '../src/index.ts'
import { conformalQuantile } from '../src/stats/conformal.ts'
import { seededRandom, shuffled } from '../src/stats/random.ts'
import { mean, quantile } from '../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { labelBothWays, scoreWithTruth } from '../test/support/short-labelling.ts'
import { printTable } from './report/table.ts'

type Scored = Awaited<ReturnType<typeof scoreWithTruth>>

const OTHER_SETS = [
  'lfqa',
  'qags',
  'd2t_eval',
  'memerag',
  'faithbench',
  'wice',
  'begin',
  'mushroom',
]
const DRAWS = 100
const AIM = { alpha: 0.1 }

function measure(answers: Scored, isKept: (claim: Scored[0]['claims'][0]) => boolean) {
  const kept = answers.map(({ claims }) => claims.filter(isKept))
  return {
    Coverage: mean(kept.map((claims) => Number(claims.every(({ truth }) => truth)))),
    Retention: mean(kept.map(({ length }, at) => length / answers[at].claims.length)),
  }
}

async function score(name: string): Promise<Scored> {
  return (await scoreWithTruth(publicSet(name))).filter(({ claims }) => claims.length > 0)
}

async function starterElsewhere(): Promise<void> {
  const rows = []
  for (const name of OTHER_SETS) {
    const answers = await score(name)
    const Unfiltered = measure(answers, () => true).Coverage
    rows.push({
      Set: name,
      Answers: answers.length,
      Unfiltered,
      ...measure(answers, ({ kept }) => kept),
    })
  }
  printTable('The starter, on sets that it was not fitted on', rows)
}

async function effort(name: string, answers: Scored) {
  const random = seededRandom(0, name)
  const draws = []
  for (let draw = 0; draw < DRAWS; draw++) {
    const { short, full, ...cost } = labelBothWays(shuffled(answers, random).slice(0, 60), AIM)
    const [few, all] = [
      await fit(short, { scoreFrom: 'starter' }),
      await fit(full, { scoreFrom: 'starter' }),
    ]
    const claims = full.flatMap((example) => example.claims).length
    draws.push({ ...cost, claims, isSame: JSON.stringify(few.rule) === JSON.stringify(all.rule) })
  }
  const average = (field: string): number => Math.round(mean(draws.map((each) => each[field])))
  return {
    Set: name,
    'Same threshold': `${draws.filter(({ isSame }) => isSame).length} of ${DRAWS}`,
    Claims: average('claims'),
    Asked: average('asked'),
    Screens: average('screens'),
    Keys: average('keys'),
  }
}

/** Each draw sets a threshold on `size` answers, and is tested on those of other sources. */
function bySize(name: string, answers: Scored, size: number) {
  const random = seededRandom(size, name)
  const tests = Array.from({ length: 10 * DRAWS }, () => {
    const sources = shuffled([...new Set(answers.map(({ context }) => context))], random)
    const heldOut = new Set(sources.slice(0, sources.length / 3))
    const sample = shuffled(
      answers.filter(({ context }) => !heldOut.has(context)),
      random,
    ).slice(0, size)
    const conformities = sample.map(({ claims }) =>
      Math.max(...claims.map(({ truth, score }) => (truth ? -Infinity : score))),
    )
    const threshold = conformalQuantile(conformities, AIM.alpha)
    return measure(
      answers.filter(({ context }) => heldOut.has(context)),
      ({ score }) => score > threshold,
    )
  })
  const coverages = Float64Array.from(tests, ({ Coverage }) => Coverage).sort()
  return {
    Set: name,
    Answers: size,
    Coverage: mean([...coverages]),
    'Nine in ten': [0.05, 0.95].map((share) => quantile(coverages, share).toFixed(2)).join(' to '),
    Retention: mean(tests.map(({ Retention }) => Retention)),
  }
}

async function shortLabelling(): Promise<void> {
  const [ragtruth, lfqa] = [await score('ragtruth'), await score('lfqa')]
  printTable('Labelling 60 answers the short way', [
    await effort('ragtruth', ragtruth),
    await effort('lfqa', lfqa),
  ])
  const sizes = [
    bySize('ragtruth', ragtruth, 60),
    bySize('ragtruth', ragtruth, 300),
    bySize('lfqa', lfqa, 60),
    bySize('lfqa', lfqa, 140),
  ]
  printTable("The starter's score, with a threshold from so many answers", sizes)
}

async function everySet(): Promise<void> {
  const rows = []
  for (const name of ['ragtruth', ...OTHER_SETS]) {
    const settings = { scorers: 'grounding', splitter: 'sentences', splits: 30 }
    const { unfiltered, coverage, retention, emptyRate } = await evaluate(publicSet(name), settings)
    rows.push({
      Set: name,
      Unfiltered: unfiltered,
      Coverage: coverage,
      Retention: retention,
      Empty: emptyRate,
    })
  }
  printTable('A default fit on each set', rows)
}

if (hasPublicSets) {
  await starterElsewhere()
  await shortLabelling()
  await everySet()
}
