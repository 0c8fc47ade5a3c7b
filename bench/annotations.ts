// Error types, quality ranges and the Gaussian process on real answers, each beside a plainer rival.
import type { Filtered } from '../src/core/annotator.ts'
import type { Prepared } from '../src/fitting/prepare.ts'
import { createGate, fit } from '../src/library.ts'
import { errorTypes } from '../src/methods/annotators/error-types.ts'
import { quality } from '../src/methods/annotators/quality.ts'
import { uncertainty } from '../src/methods/gaussian-process.ts'
import { conformalQuantile } from '../src/stats/conformal.ts'
import { mean } from '../src/stats/summary.ts'
import { hasPublicSets, publicSet } from '../test/support/data.ts'
import { shareOf } from '../test/support/trials.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes } from './report/timing.ts'
import { runSplit, scoreSet } from './scored/set.ts'

const SEEDS = Array.from({ length: 20 }, (_, seed) => seed)

type Split = ReturnType<typeof runSplit>
type Figures = Record<string, Record<string, number>>

function printMeans(title: string, runs: Figures[]): void {
  const rows = Object.entries(runs[0]).map(([way, figures]) => ({
    Way: way,
    ...Object.fromEntries(
      Object.keys(figures).map((name) => [name, mean(runs.map((run) => run[way][name]))]),
    ),
  }))
  printTable(title, rows)
}

function listRemovedTypes({ answer, kept }: Filtered): string[][] {
  return answer.claims.flatMap(({ errorTypes = [] }, at) => (kept[at] ? [] : [errorTypes]))
}

/** The fewest of the commonest types that cover nine in ten removed false claims. */
function listCommonest(heldOut: Filtered[]): string[] {
  const truths = heldOut.flatMap(listRemovedTypes).filter(({ length }) => length > 0)
  const shareWith = (type: string): number => shareOf(truths, (types) => types.includes(type))
  const order = [...new Set(truths.flat())].sort((a, b) => shareWith(b) - shareWith(a))
  const needs = truths.map((types) => 1 + Math.max(...types.map((type) => order.indexOf(type))))
  return order.slice(0, conformalQuantile(needs, 0.1))
}

function measureTypes({ variant, tests, heldOut }: Split): Figures {
  const annotate = errorTypes.load(errorTypes.model.parse(variant.annotations?.errorTypes))
  const truths = tests.flatMap(listRemovedTypes)
  const fixed = { confirmed: [], possible: listCommonest(heldOut) }
  const measure = (sets: { confirmed: string[]; possible: string[] }[]) => {
    const claims = sets.map(({ confirmed, possible }, at) => ({
      isFalse: truths[at].length > 0,
      isRight:
        confirmed.every((type) => truths[at].includes(type)) &&
        truths[at].every((type) => possible.includes(type)),
    }))
    return {
      'Covered, all': shareOf(claims, ({ isRight }) => isRight),
      'Covered, false': shareOf(
        claims.filter(({ isFalse }) => isFalse),
        ({ isRight }) => isRight,
      ),
      'Types possible': mean(sets.map(({ possible }) => possible.length)),
      'Any confirmed': shareOf(sets, ({ confirmed }) => confirmed.length > 0),
    }
  }
  const found = tests.flatMap((each) =>
    annotate(each, each.kept).claims.flatMap((claim) => claim?.errorTypes ?? []),
  )
  return {
    '`--error-types`': measure(found),
    'the commonest types': measure(truths.map(() => fixed)),
  }
}

function findShares({ answer: { claims }, kept }: Filtered): number[] {
  const shown = claims.filter((_, at) => kept[at])
  return [claims, shown].map((some) =>
    some.length === 0 ? 1 : shareOf(some, ({ label }) => label),
  )
}

function measureQuality({ variant, tests, heldOut }: Split): Figures {
  const annotate = quality.load(quality.model.parse(variant.annotations?.quality))
  const least = [0, 1].map(
    (k) =>
      -conformalQuantile(
        heldOut.map((each) => -findShares(each)[k]),
        0.05,
      ),
  )
  const measure = (ranges: number[][][]) => ({
    Covered: shareOf(tests, (each, at) =>
      findShares(each).every((share, k) => ranges[at][k][0] <= share && share <= ranges[at][k][1]),
    ),
    'Width, all claims': mean(ranges.map(([[low, high]]) => high - low)),
    'Width, kept claims': mean(ranges.map(([, [low, high]]) => high - low)),
  })
  const found = tests.map((each) => {
    const { trueShare, keptTrueShare = [1, 1] } = annotate(each, each.kept).verdict.quality
    return [trueShare, keptTrueShare]
  })
  // Given the same help: a share of so many claims is a multiple of one over that.
  const fixed = tests.map(({ kept }) =>
    [kept.length, kept.filter(Boolean).length].map((count, k) =>
      count === 0 ? [1, 1] : [Math.ceil(Math.max(0, least[k]) * count - 1e-9) / count, 1],
    ),
  )
  return { '`--quality`': measure(found), 'one range for all': measure(fixed) }
}

const isFailure = ({ answer, kept }: Filtered): boolean =>
  answer.claims.some(({ label }, at) => !label && kept[at])
const hasFalse = ({ answer }: Filtered): boolean => answer.claims.some(({ label }) => !label)

function measureScore({ variant, tests }: Split) {
  const annotate = uncertainty.load({}, variant.score)
  const doubts = new Map(tests.map((each) => [each, annotate(each).verdict?.uncertainty ?? 0]))
  const first = tests.toSorted((a, b) => doubts.get(b) - doubts.get(a)).slice(0, tests.length / 5)
  return {
    Coverage: 1 - shareOf(tests, isFailure),
    Retention: mean(tests.map(({ kept }) => shareOf(kept, Boolean))),
    'First fifth: has a false claim': shareOf(first, hasFalse),
    'First fifth: kept one': shareOf(first, isFailure),
  }
}

function compareScores(name: string, set: Prepared): void {
  const runs = SEEDS.map((seed) => ({
    logistic: measureScore(runSplit(set, { combine: 'logistic' }, seed)),
    gp: measureScore(runSplit(set, { combine: 'gp' }, seed)),
  }))
  printMeans(`${name}: the score, and the answers that would be reviewed first`, runs)
}

async function compareCosts(): Promise<void> {
  const examples = publicSet('ragtruth')
  const answers = examples.slice(-100).map(({ claims: _claims, ...answer }) => answer)
  const kinds = {
    default: {},
    '--method full': { method: 'full' },
    '--quality': { quality: true },
    '--error-types': { errorTypes: true },
    '--combine gp': { combine: 'gp' },
  } as const
  const tasks: Record<string, () => unknown> = {}
  for (const [kind, options] of Object.entries(kinds)) {
    const gate = createGate({ calibration: await fit(examples.slice(0, 200), options) })
    tasks[kind] = () => Promise.all(answers.map((answer) => gate.filter(answer)))
  }
  const times = await compareCpuTimes(tasks, 7)
  printTable(
    'CPU time to filter an answer, after a fit on 200',
    Object.entries(times).map(([kind, time]) => ({
      Fit: kind,
      'Times the default': time / times.default,
    })),
  )
}

if (hasPublicSets) {
  const [ragtruth, crag] = [await scoreSet('ragtruth'), await scoreSet('crag_selfscore')]
  const splits = SEEDS.map((seed) => runSplit(ragtruth, { errorTypes: true, quality: true }, seed))
  printMeans('ragtruth: error types of removed claims, alpha 0.1', splits.map(measureTypes))
  printMeans('ragtruth: quality ranges, alpha 0.1', splits.map(measureQuality))
  const ofCrag = SEEDS.map((seed) => measureQuality(runSplit(crag, { quality: true }, seed)))
  printMeans('crag_selfscore: quality ranges, alpha 0.1', ofCrag)
  compareScores('ragtruth', ragtruth)
  compareScores('crag_selfscore', crag)
  await compareCosts()
}
