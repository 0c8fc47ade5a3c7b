import { FingerprintError, parseInput, ScorerError } from '../errors.ts'
import type { Annotate } from './annotator.ts'
import { hasScorers, type Observed, type Rated } from './answer.ts'
import type { Calibration, Variant } from './calibration.ts'
import { type Catalog, createScorer, createSplitter, findAnnotator, findMethod } from './catalog.ts'
import { contentHash } from './content-hash.ts'
import {
  addCaveat,
  amendGuarantee,
  assuming,
  CAVEATS,
  type Guarantee,
  reword,
} from './guarantee.ts'
import type { Method } from './method.ts'
import type { Observation, Observer } from './observer.ts'
import type { Resources } from './resources.ts'
import { loadRating, loadScore, type ScoreClaims } from './score/model.ts'
import type { Fingerprint } from './scorer.ts'

export interface Decision {
  answer: Rated
  threshold: number
  guarantee: Guarantee
  warnings?: string[]
  /** Why the threshold is +∞, when it is. */
  reason?: string
  /** Present when the calibration adds to its verdicts. */
  annotators?: readonly Annotate[]
}

/** One variant of a calibration, ready for traffic. An evaluation decides through it too. */
export interface Decider {
  scoreClaims: ScoreClaims
  decide(answer: Observed): Decision
}

export function createDecider(
  { combiners }: Pick<Catalog, 'combiners'>,
  variant: Variant,
  method: Method,
  seed: number,
  caveats: readonly string[] = [],
): Decider {
  const scoreClaims = loadScore(variant.score, combiners)
  const rate = loadRating(variant.score, seed, combiners)
  const rule = method.load(parseInput(method.rule, variant.rule, 'calibration, rule'))
  const stated = reword(variant.guarantee)
  return {
    scoreClaims,
    decide(observed) {
      const answer = rate(observed)
      const { threshold, terms: own, reason, assumption, warnings } = rule(answer)
      const amended = own ? amendGuarantee(stated, own) : stated
      const guarantee = caveats.reduce((each, caveat) => addCaveat(each, caveat), amended)
      return {
        answer,
        threshold: Number.isNaN(threshold) ? Infinity : threshold,
        guarantee: assumption ? assuming(guarantee, assumption) : guarantee,
        warnings,
        reason,
      }
    },
  }
}

type Fingerprinted = Pick<
  Calibration,
  'id' | 'splitter' | 'scorers' | 'embedder' | 'fingerprint' | 'score'
>

function changes(then: Fingerprint, now: Fingerprint): string[] {
  const show = (value: unknown): string => (value === undefined ? 'unset' : `"${value}"`)
  return Object.keys({ ...then, ...now })
    .filter((part) => then[part] !== now[part])
    .map(
      (part) =>
        `the ${part} of "${then.name}" was ${show(then[part])} and is now ${show(now[part])}`,
    )
}

/** The calibration's own splitter and scorers. Any others would void its guarantee. */
export function restoreObserver(
  catalog: Catalog,
  calibration: Fingerprinted,
  resources: Resources,
): Observer {
  const stored = {
    splitter: calibration.splitter,
    scorers: calibration.scorers,
    embedder: calibration.embedder,
  }
  const embedder = stored.embedder && catalog.createEmbedder(resources)
  const splitter = createSplitter(catalog, stored.splitter, resources)
  const scorers = stored.scorers.map((wanted) => createScorer(catalog, wanted, resources))
  // A learned score reads rows of the length that it was fitted on, whatever a plug-in sends first.
  for (const { name, signals } of 'linear' in calibration.score
    ? calibration.score.linear.layout.scorers
    : []) {
    const scorer = scorers.find(({ fingerprint }) => fingerprint.name === name)
    if (scorer?.signals.length === 0) scorer.signals = signals
  }
  const changed = [
    ...changes(stored.splitter, splitter.fingerprint),
    ...scorers.flatMap(({ fingerprint }, index) => changes(stored.scorers[index], fingerprint)),
    ...(stored.embedder && embedder ? changes(stored.embedder, embedder.fingerprint) : []),
  ]
  if (changed.length > 0) {
    throw new FingerprintError(
      `Calibration ${calibration.id} does not match this set-up: ${changed.join('; ')}. ` +
        'Restore what it was fitted with, or fit again.',
    )
  }
  if (contentHash(stored) !== calibration.fingerprint) {
    throw new FingerprintError(
      `The fingerprint of calibration ${calibration.id} does not match its splitter and scorers, ` +
        'so it was changed after the fit. Use the original, or fit again.',
    )
  }
  return { splitter, scorers, embedder, reading: calibration.score.reading }
}

/** A calibration ready for traffic. */
export interface Loaded {
  observer: Observer
  /** For an answer that all the scorers have scored. */
  main: Decider
  /** Decides with the most scorers that worked. With too few, it throws a `ScorerError`. */
  decide(observation: Observation): Decision
}

/** Replaces each decision's threshold and guarantee, for a policy that adapts. */
export type Steer = (decision: Decision) => Decision

/** What release 0.1.0 neither allowed for nor stated. Its calibrations keep their thresholds. */
function listOldCaveats(
  { formatVersion, guarantee }: Calibration,
  { splitter }: Observer,
): string[] {
  if (formatVersion > 1) return []
  const { maxFalse, loss, confidence, scope } = guarantee
  return [
    ...(splitter.uses.rewrites ? [CAVEATS.oldRewrites] : []),
    ...(!splitter.uses.ownClaims && (maxFalse > 0 || loss === 'false-count')
      ? [CAVEATS.oldCount]
      : []),
    ...(confidence !== undefined && scope !== 'cluster' ? [CAVEATS.oldConfidence] : []),
  ]
}

function loadAnnotators(
  catalog: Catalog,
  { annotations = {}, score }: Variant,
  isSteered: boolean,
): Annotate[] {
  return Object.entries(annotations).flatMap(([name, stored]) => {
    const { holdsOut, model, load } = findAnnotator(catalog, name)
    return holdsOut && isSteered
      ? []
      : load(parseInput(model, stored, `calibration, ${name}`), score)
  })
}

export function loadCalibration(
  catalog: Catalog,
  calibration: Calibration,
  resources: Resources,
  steer?: Steer,
): Loaded {
  const observer = restoreObserver(catalog, calibration, resources)
  const caveats = listOldCaveats(calibration, observer)
  const deciderOf = (variant: Variant): Decider => {
    const decider = createDecider(
      catalog,
      variant,
      findMethod(catalog, calibration.method),
      calibration.seed,
      caveats,
    )
    const decide: Decider['decide'] = steer
      ? (answer) => steer(decider.decide(answer))
      : decider.decide
    const annotators = loadAnnotators(catalog, variant, steer !== undefined)
    if (annotators.length === 0) return { ...decider, decide }
    return { ...decider, decide: (answer) => ({ ...decide(answer), annotators }) }
  }
  const main = deciderOf(calibration)
  const choices = [
    { scorers: calibration.scorers.map(({ name }) => name), decider: main },
    ...calibration.outages.map((outage) => ({
      scorers: outage.scorers,
      decider: deciderOf(outage),
    })),
  ]
  return {
    observer,
    main,
    decide({ answer, failures }) {
      const choice = choices.find(({ scorers }) => hasScorers(answer, scorers))
      if (!choice) throw new ScorerError([...new Set(Object.values(failures))].join(' '))
      return choice.decider.decide(answer)
    },
  }
}
