import * as z from 'zod'
import { type Claim, overlaps } from '../../claims/claim.ts'
import { type Catalog, createScorer, createSplitter } from '../../core/catalog.ts'
import type { Example, ExampleClaim } from '../../core/example.ts'
import { manageScorers, observe, samplesWanted, textOf } from '../../core/observer.ts'
import { names } from '../../core/options.ts'
import type { Resources } from '../../core/resources.ts'
import type { Run, Signals } from '../../core/scorer.ts'
import { InputError, parseOptions } from '../../errors.ts'
import { offlineResampler } from '../../scorers/judge/samples.ts'
import { defaultSplitter } from '../prepare.ts'
import { changeClaims } from './change.ts'
import type { Pass, PassResult } from './pass.ts'

export const scoringOptionsSchema = z.strictObject({
  scorers: names.describe('The scorers whose scores are filled in'),
  splitter: z.string().optional().describe('The one that the fit will use (default: as in a fit)'),
  force: z.boolean().default(false).describe('Replace scores that are there already'),
})

export type ScoringOptions = z.input<typeof scoringOptionsSchema>

/** For each of an example's own claims, the scored claims that cover the same words. */
function counterparts(own: readonly Claim[], scored: readonly Claim[]): number[][] {
  const indexes = scored.map((_, index) => index)
  return own.map(({ text, span }) => {
    const near = indexes.filter((at) => span && scored[at].span && overlaps(span, scored[at].span))
    const same = (span ? near : indexes).filter((at) => scored[at].text === text)
    return same.length > 0 ? same : near
  })
}

function lowestScore(rows: Signals, indexes: readonly number[]): number {
  return Math.min(...indexes.map((index) => rows[index][0]))
}

/**
 * Splits and scores exactly as a fit does, so that the fit finds every call in the cache. An
 * example keeps its own claims: one that the splitter cut otherwise gets the lowest score of its parts.
 */
export function createScoring(catalog: Catalog, given: ScoringOptions, resources: Resources): Pass {
  const options = parseOptions(scoringOptionsSchema, given)
  const wanted = [...new Set(options.scorers)]
  const all = wanted.map((name) => createScorer(catalog, { name }, resources))
  if (all.some(({ uses }) => uses.ownClaims)) {
    throw new InputError('A given: score comes with the input. Name a scorer such as entailment.')
  }
  const chosen = options.splitter
    ? [createSplitter(catalog, { name: options.splitter }, resources)]
    : []
  const lacks = ({ claims }: Example, name: string): boolean =>
    options.force || (claims?.some(({ scores }) => scores?.[name] === undefined) ?? true)

  async function examine(example: Example, whole: Run): Promise<PassResult> {
    const splitter =
      chosen.at(0) ?? createSplitter(catalog, { name: defaultSplitter([example], all) }, resources)
    const scorers = all.filter(({ fingerprint }) => lacks(example, fingerprint.name))
    const text = textOf(example, { splitter, scorers })
    const run = { ...whole, resample: offlineResampler(text, samplesWanted(all), resources, whole) }
    const split = await splitter.split(text, run)
    const own = example.claims ?? split.claims
    if (own.length === 0) return {}
    const { answer, failures } = await observe({ splitter, scorers }, example, split, run)
    const found = Object.entries(answer.signals).sort(([a], [b]) => a.localeCompare(b))
    const isSameSplit = own === split.claims || splitter.uses.ownClaims
    const sources = isSameSplit ? own.map((_, index) => [index]) : counterparts(own, split.claims)

    function addScores(claim: ExampleClaim, index: number): ExampleClaim {
      if (sources[index].length === 0) return claim
      const fresh = found.map(([name, rows]) => [name, lowestScore(rows, sources[index])])
      const scores = { ...claim.scores, ...Object.fromEntries(fresh) }
      return { ...claim, scores: options.force ? scores : { ...scores, ...claim.scores } }
    }

    const change = found.length > 0 ? changeClaims(example, own, addScores) : undefined
    const failure = Object.values(failures).at(0)
    if (failure !== undefined || sources.every(({ length }) => length > 0))
      return { change, failure }
    const unmatched =
      'The splitter found nothing where one of its claims is. Use the splitter "given".'
    return { change, failure: unmatched, isUnfit: true }
  }

  return {
    by: 'score',
    parts: [...chosen, ...all],
    lifecycle: manageScorers(all),
    resources,
    isComplete: (example) => !wanted.some((name) => lacks(example, name)),
    examine,
  }
}
