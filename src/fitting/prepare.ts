import pLimit from 'p-limit'
import { type Observed, settleLabels } from '../core/answer.ts'
import { createScorer, createSplitter } from '../core/catalog.ts'
import { findClusters } from '../core/clusters.ts'
import { restoreObserver } from '../core/decider.ts'
import type { Example, ExampleClaim } from '../core/example.ts'
import { count } from '../core/guarantee.ts'
import type { Method } from '../core/method.ts'
import {
  EMBEDDINGS,
  manageScorers,
  type Observation,
  type Observer,
  observe,
  samplesWanted,
  textOf,
} from '../core/observer.ts'
import { noUsage, type Run, type Traits } from '../core/scorer.ts'
import { ClaimgateError, InputError, ScorerError } from '../errors.ts'
import { probeJudge } from '../scorers/judge/probe.ts'
import { sampleModel } from '../scorers/judge/samples.ts'
import { hasUnlabelledPlain, wordLabelAssumptions } from './assumptions.ts'
import { areRewritesLabelled, carryLabels, doubtRewrites, hasLostError } from './labels.ts'
import { hashExamples, type Selection } from './select.ts'
import type { FitRequest } from './settings.ts'

/** Every score that all claims carry, else `grounding`. */
export function defaultScorers(examples: readonly Example[]): string[] {
  // An example with no claims has no scores either.
  const claims = examples.flatMap(
    (example): Pick<ExampleClaim, 'scores'>[] => example.claims ?? [{}],
  )
  const shared = Object.keys(claims[0]?.scores ?? {})
    .filter((name) => claims.every(({ scores }) => scores?.[name] !== undefined))
    .sort()
  return shared.length > 0 ? shared.map((name) => `given:${name}`) : ['grounding']
}

/** Scores and spanless labels belong to the input's own claims, so those must not be split anew. */
export function defaultSplitter(examples: readonly Example[], scorers: readonly Traits[]): string {
  const needsOwnClaims =
    scorers.some(({ uses }) => uses.ownClaims) ||
    examples.some(({ claims }) => claims?.some(({ span }) => span === undefined))
  return needsOwnClaims ? 'given' : 'sentences'
}

/** A set once it is split, scored and labelled. This is the costly part, and is done once. */
export interface Prepared {
  observer: Observer
  labelled: Observed[]
  judged: Observed[]
  borrowed: Observed[]
  /** A hash of the examples. */
  data: string
  /** Set when a sentence must be kept or removed whole, since nobody labelled its rewrites. */
  bySentence?: boolean
  /** What the guarantee assumes of the labels. */
  assumptions: string[]
  notes: string[]
}

const AT_ONCE = 16
/** Examples are taken in rounds, so that a scorer which never works is found out in the first. */
const ROUND = 64

function createObserver(
  examples: readonly Example[],
  request: FitRequest,
  embeds?: boolean,
): Observer {
  const { catalog, options, resources, scoreFrom } = request
  const embedder = embeds ? catalog.createEmbedder(resources) : undefined
  if (scoreFrom) return { ...restoreObserver(catalog, scoreFrom, resources), embedder }
  const names = [...new Set(options.scorers ?? defaultScorers(examples))]
  const scorers = names.map((name) => createScorer(catalog, { name }, resources))
  const splitterName = options.splitter ?? defaultSplitter(examples, scorers)
  const splitter = createSplitter(catalog, { name: splitterName }, resources)
  if (!splitter.uses.ownClaims && scorers.some(({ uses }) => uses.ownClaims)) {
    throw new InputError(
      (option) =>
        `Given scores belong to the input's own claims, which the splitter "${splitterName}" would ` +
        `replace. Use ${option('splitter', 'given')}, or other ${option('scorers')}, such as grounding.`,
    )
  }
  const batchOnly = scorers.find(({ open }) => open === undefined)?.fingerprint.name
  if (options.streaming && (!splitter.open || batchOnly)) {
    const culprit = batchOnly ? `scorer "${batchOnly}"` : `splitter "${splitterName}"`
    throw new InputError(
      (option) =>
        `The ${culprit} needs the whole answer, so it cannot stream. Leave out ${option('streaming')}, or use ` +
        `${option('splitter', 'sentences')} with ${option('scorers', 'grounding')}.`,
    )
  }
  const reading = options.reading === 'on' ? { streaming: options.streaming } : undefined
  return { splitter, scorers, embedder, reading }
}

async function observeExample(
  example: Example,
  observer: Observer,
  request: FitRequest,
): Promise<Observation> {
  const run: Run = { usage: noUsage(), signal: request.signal }
  const text = textOf(example, observer)
  run.resample = request.catalog.createResampler(
    text,
    samplesWanted(observer.scorers),
    request.resources,
    run,
  )
  try {
    const split = await observer.splitter.split(text, run)
    const { answer, failures, thrown } = await observe(observer, example, split, run)
    if (observer.embedder && !answer.embedding) throw new ScorerError(failures[EMBEDDINGS])
    const { uses } = observer.splitter
    const claims = carryLabels(split.claims, example, { ...uses, response: text.response })
    for (const [index, claim] of claims.entries()) {
      // The short way asks about courtesies too, if they can matter. One that it passed over is unknown.
      const isPassedOver = example.labelledFor !== undefined && claim.label === undefined
      claim.isPlain = isPassedOver ? undefined : answer.roles?.[index].isPlain
    }
    return { answer: { ...answer, claims }, failures, thrown }
  } catch (error) {
    if (error instanceof ClaimgateError && example.id !== undefined) {
      error.locate(`Example "${example.id}"`)
    }
    throw error
  }
}

function requireWorkingScorers(observations: readonly Observation[], names: string[]): void {
  const withClaims = observations.filter(({ answer }) => answer.claims.length > 0)
  for (const name of withClaims.length > 0 ? names : []) {
    if (withClaims.some(({ failures }) => failures[name] === undefined)) continue
    const [{ failures, thrown: cause }] = withClaims
    throw new ScorerError(
      `The scorer "${name}" scored none of ${count(withClaims.length, 'example')}. ` +
        `${failures[name]}${cause ? ` ${cause}` : ''}`,
      { cause },
    )
  }
}

/** The scorers that must work in the first round. Given scores and samples may start later. */
function dueAtOnce(examples: readonly Example[], { scorers }: Observer): string[] {
  const hasSamples = examples.some(({ samples }) => samples?.length)
  return scorers
    .filter(({ samples, uses }) => !(samples && hasSamples) && !uses.ownClaims)
    .map(({ fingerprint }) => fingerprint.name)
}

async function observeInRounds(
  examples: readonly Example[],
  observer: Observer,
  request: FitRequest,
): Promise<Observation[]> {
  const limit = pLimit(AT_ONCE)
  const names = observer.scorers.map(({ fingerprint }) => fingerprint.name)
  const observations: Observation[] = []
  for (let start = 0; start < examples.length; start += ROUND) {
    request.signal?.throwIfAborted()
    const round = examples.slice(start, start + ROUND)
    const tasks = round.map((example) => limit(observeExample, example, observer, request))
    observations.push(...(await Promise.all(tasks).finally(() => limit.clearQueue())))
    if (start === 0) requireWorkingScorers(observations, dueAtOnce(examples, observer))
    request.onProgress?.({ stage: 'Scoring', done: observations.length, total: examples.length })
  }
  requireWorkingScorers(observations, names)
  return observations
}

/** Splits and scores every example, with the scorers loaded for just that long. */
export async function observeAll(
  ...task: Parameters<typeof observeInRounds>
): Promise<Observation[]> {
  const { ready, close } = manageScorers(task[1].scorers)
  return ready()
    .then(() => observeInRounds(...task))
    .finally(close)
}

function notesOnFailures(observations: readonly Observation[], { scorers }: Observer): string[] {
  return scorers.flatMap(({ fingerprint: { name } }) => {
    const reasons = observations.flatMap(({ failures }) => failures[name] ?? [])
    if (reasons.length === 0) return []
    return (
      `The scorer "${name}" gave nothing for ${reasons.length} of ${observations.length} examples. ` +
      `They calibrate only the thresholds that do without it. ${reasons[0]}`
    )
  })
}

function notesOnResampling(
  examples: readonly Example[],
  { scorers }: Observer,
  { resources }: FitRequest,
): string[] {
  const resampled = examples.filter(({ samples, prompt }) => !samples?.length && prompt?.trim())
  const model = resampled.length > 0 && samplesWanted(scorers) > 0 && sampleModel(resources)
  if (!model) return []
  return [
    `For ${count(resampled.length, 'example')} without "samples", other answers came from ` +
      `"${model}". The guarantee needs traffic to be resampled from that same model.`,
  ]
}

function notesOnLostErrors(
  examples: readonly Example[],
  answers: readonly Observed[],
  { splitter }: Observer,
): string[] {
  if (splitter.uses.ownClaims) return []
  const lost = answers.filter(({ response, claims }, at) =>
    hasLostError(examples[at], response, claims),
  )
  if (lost.length === 0) return []
  return [
    `In ${count(lost.length, 'example')}, a false claim could not be found in the response, so ` +
      'every sentence counts as false. Give each claim its "span" to keep more.',
  ]
}

const BY_SENTENCE =
  "The labels are on sentences, and not on the judge's rewrites of them, so no rewrite will be " +
  'shown: a sentence stays only if all its claims pass. To keep the true part of a sentence, label the atomic claims.'

export async function prepare(
  selection: Selection,
  request: FitRequest,
  methods: readonly Method[],
): Promise<Prepared> {
  const { labelled, judged } = selection
  const examples = [...labelled, ...judged, ...(request.borrowed ?? [])]
  const embeds = methods.some((method) => method.data?.(request.options).embeddings)
  const observer = createObserver(examples, request, embeds)
  await probeJudge([observer.splitter, ...observer.scorers], request.resources, request.signal)
  const clusters = findClusters(examples, request.options.clusters)
  const observations = await observeAll(examples, observer, request)
  const { labels, unlabelled } = request.options
  const found = observations.map(({ answer }) => answer)
  const bySentence = !areRewritesLabelled(found.slice(0, labelled.length))
  const showsRewrites =
    !bySentence && found.some(({ claims }) => claims.some((each) => each.rewrite))
  const trustsPlain = labelled.some(
    ({ putOff }, at) =>
      !putOff && hasUnlabelledPlain(found[at], labels === 'judge' ? 'judge' : 'label'),
  )
  const answers = observations.map(({ answer }, index): Observed => {
    const onlyJudged = answer.claims.every(({ label }) => label === undefined)
    const slot = labels === 'judge' || (index >= labelled.length && onlyJudged) ? 'judge' : 'label'
    const claims = showsRewrites ? doubtRewrites(answer.claims) : answer.claims
    return Object.assign(answer, {
      claims: settleLabels(claims, slot, examples[index].putOff ? 'false' : unlabelled),
      labelledBy: slot === 'judge' ? 'model' : answer.labelledBy,
      cluster: clusters[index],
    })
  })
  const own = labelled.length + judged.length
  return {
    observer,
    labelled: answers.slice(0, labelled.length),
    judged: answers.slice(labelled.length, own),
    borrowed: answers.slice(own),
    data: hashExamples(examples),
    bySentence,
    assumptions: wordLabelAssumptions({
      ...request.options,
      ...selection,
      showsRewrites,
      trustsPlain,
    }),
    notes: [
      ...selection.notes,
      ...(bySentence ? [BY_SENTENCE] : []),
      ...notesOnLostErrors(examples, answers, observer),
      ...notesOnResampling(examples, observer, request),
      ...notesOnFailures(observations, observer),
    ],
  }
}
