import { hasScorers, judgedOnly, type Observed, rate, retention } from '../../core/answer.ts'
import { splitByCluster } from '../../core/clusters.ts'
import { createDecider, type Decider } from '../../core/decider.ts'
import type { Guarantee } from '../../core/guarantee.ts'
import { lossOf } from '../../core/loss.ts'
import type { TestedAnswer } from '../../core/method.ts'
import { isShown } from '../../core/showing.ts'
import { TooFewExamplesError } from '../../errors.ts'
import { safeCeil } from '../../stats/conformal.ts'
import { hashText, seededRandom, shuffled } from '../../stats/random.ts'
import { heightAt } from '../../stats/risk/staircase.ts'
import { holdOut } from '../annotations.ts'
import type { Prepared } from '../prepare.ts'
import { chooseMethod, criterionOf, type FitRequest } from '../settings.ts'
import { fitVariant, outagesOf, tryVariant, withClaims } from '../variant.ts'

export const TEST_SHARE = 0.25

/** One random split: a fit on one part, and what it did to each answer of the other. */
export interface Trial {
  guarantee: Guarantee
  /** Whether the fit would have been refused. Every answer then counts as withheld. */
  isOutOfReach?: boolean
  outcomes: TestedAnswer[]
}

/** Fits as `fit` does, but a threshold for a scorer outage only when an answer calls for it. */
function fitLazily(
  prepared: Prepared,
  request: FitRequest,
): Omit<Trial, 'outcomes'> & { deciderFor: (answer: Observed) => Decider | undefined } {
  const names = prepared.observer.scorers.map(({ fingerprint }) => fingerprint.name)
  const basis = [chooseMethod(request), request.options.seed] as const
  const { variant, isOutOfReach } = fitVariant(prepared, names, request)
  const deciders = new Map<string[], Decider | undefined>([
    [names, createDecider(request.catalog, variant, ...basis)],
  ])
  const subsets = [names, ...outagesOf(prepared, request)]
  const deciderOf = (subset: string[]): Decider | undefined => {
    if (!deciders.has(subset)) {
      const fitted = tryVariant(prepared, subset, request)
      deciders.set(subset, fitted && createDecider(request.catalog, fitted.variant, ...basis))
    }
    return deciders.get(subset)
  }
  return {
    guarantee: variant.guarantee,
    isOutOfReach,
    deciderFor(answer) {
      const subset = subsets.find((each) => hasScorers(answer, each) && deciderOf(each))
      return subset && deciderOf(subset)
    },
  }
}

function explainShortfall(error: unknown, found: number, request: FitRequest): unknown {
  if (!(error instanceof TooFewExamplesError)) return error
  // Such a method's error counts clusters or turns, and not examples.
  const countsUnits = chooseMethod(request).needsOf !== undefined
  if (countsUnits && error.found === 0) return error
  const scale = countsUnits ? found / error.found : 1 / (1 - TEST_SHARE)
  const needed = Math.max(found + 1, safeCeil(error.needed * scale))
  return new TooFewExamplesError(
    (option) =>
      `${error.describe(option)} An evaluation holds a quarter of the ${found} examples back to test on, so ` +
      `it takes about ${needed} in all.`,
    needed,
    found,
  )
}

/** As if people had labelled only `size` of the answers, and the judge alone had seen the rest. */
function withFewerLabels(prepared: Prepared, size: number, request: FitRequest): Prepared {
  const { seed, unlabelled } = request.options
  const answers = shuffled(prepared.labelled, seededRandom(seed, 'people'))
  const judged = answers
    .slice(size)
    .filter(({ claims }) => claims.some(({ judge }) => judge !== undefined))
    .map((answer) => ({ ...answer, claims: judgedOnly(answer.claims, unlabelled) }))
  return { ...prepared, labelled: answers.slice(0, size), judged: [...prepared.judged, ...judged] }
}

/** The same `index` and seed hold out the same answers, so that methods meet like for like. */
export function runTrial(
  whole: Prepared,
  request: FitRequest,
  index: number,
  people?: number,
): Trial {
  const prepared = withClaims(whole, request)
  const seed = hashText(`split ${index}`, request.options.seed)
  const size = Math.max(1, Math.floor(TEST_SHARE * prepared.labelled.length))
  const [tests, labelled] = splitByCluster(prepared.labelled, size, seededRandom(seed, 'test'))
  const tested = new Set(tests.map(({ cluster }) => cluster))
  const isApart = ({ cluster }: Observed): boolean => !tested.has(cluster)
  const { judged, borrowed } = prepared
  const rest = {
    ...prepared,
    labelled,
    judged: judged.filter(isApart),
    borrowed: borrowed.filter(isApart),
  }
  const quiet = { ...request, onProgress: undefined, options: { ...request.options, seed } }
  const fitting = people === undefined ? rest : withFewerLabels(rest, people, quiet)
  const criterion = criterionOf(request)
  const loss = lossOf(request.options, criterion)
  try {
    const { guarantee, isOutOfReach, deciderFor } = fitLazily(holdOut(fitting, quiet).rest, quiet)
    const showing = { version: prepared.observer.splitter.rules, minKept: guarantee.minKept }
    const outcomes = tests.map((observed): TestedAnswer => {
      const decision = deciderFor(observed)?.decide(observed)
      // An answer that no threshold is ready for is withheld, as the gate would.
      const answer =
        decision?.answer ??
        rate(
          observed,
          observed.claims.map(() => 0),
          seed,
        )
      const own = decision?.threshold ?? Infinity
      const shown = isShown(answer, own, showing)
      const threshold = guarantee.among && !shown ? Infinity : own
      return {
        answer,
        threshold,
        level: (decision?.guarantee ?? guarantee).level,
        isShown: shown,
        covered: criterion.conformity(answer) <= threshold,
        loss: heightAt(loss.of(answer), threshold),
        retention: retention(answer, threshold),
      }
    })
    return { guarantee, isOutOfReach, outcomes }
  } catch (error) {
    throw people === undefined ? explainShortfall(error, prepared.labelled.length, request) : error
  }
}
