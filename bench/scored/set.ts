// Scores a public set once, so that many fits can share the work.
import { catalog } from '../../src/catalog.ts'
import { splitByCluster } from '../../src/core/clusters.ts'
import { addAnnotations, filterAll, holdOut } from '../../src/fitting/annotations.ts'
import { type Prepared, prepare } from '../../src/fitting/prepare.ts'
import { selectExamples } from '../../src/fitting/select.ts'
import { parseSettings } from '../../src/fitting/settings.ts'
import { fitVariant } from '../../src/fitting/variant.ts'
import type { FitOptionsInput } from '../../src/library.ts'
import { seededRandom, shuffled } from '../../src/stats/random.ts'
import { publicSet } from '../../test/support/data.ts'

export async function scoreSet(name: string): Promise<Prepared> {
  const request = parseSettings(catalog, {})
  return prepare(await selectExamples(publicSet(name), request.options, false), request, [])
}

/** Fits on some of three quarters of the sources, and filters the answers to the last quarter. */
export function runSplit(
  set: Prepared,
  options: FitOptionsInput,
  seed: number,
  { labels = Infinity, tested = Infinity } = {},
) {
  const random = seededRandom(seed, 'bench')
  const [unseen, rest] = splitByCluster(set.labelled, set.labelled.length / 4, random)
  const request = parseSettings(catalog, { ...options, seed })
  const scorers = set.observer.scorers.map(({ fingerprint }) => fingerprint.name)
  const division = holdOut({ ...set, labelled: shuffled(rest, random).slice(0, labels) }, request)
  const fitted = fitVariant(division.rest, scorers, request)
  const { variant } = addAnnotations(fitted, scorers, division, request)
  const [tests, heldOut] = [shuffled(unseen, random).slice(0, tested), division.heldOut].map(
    (answers) => filterAll(answers, { variant, scorers }, set.observer, request),
  )
  return { variant, tests, heldOut }
}
