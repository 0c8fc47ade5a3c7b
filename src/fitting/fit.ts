import { type Calibration, FORMAT_VERSION } from '../core/calibration.ts'
import type { Catalog } from '../core/catalog.ts'
import { findClusters } from '../core/clusters.ts'
import { contentHash } from '../core/content-hash.ts'
import { requireExamples } from '../core/method.ts'
import { meanScoresOf, profileOf } from '../core/profile.ts'
import { InputError } from '../errors.ts'
import { addAnnotations, countHeldOut, holdOut, listAnnotators } from './annotations.ts'
import { notesOnFit } from './notes.ts'
import { type Prepared, prepare } from './prepare.ts'
import { explainOutOfReach } from './reach.ts'
import { notesOnRetention } from './retention.ts'
import { type Examples, hashExamples, requireEveryTurn, selectExamples } from './select.ts'
import {
  chooseMethod,
  dataNeeds,
  type FitRequest,
  optionsIgnoredBy,
  parseSettings,
  type RawSettings,
  refuseOption,
} from './settings.ts'
import { refuseOwnExamples } from './taken-score.ts'
import { listOutcomes } from './traffic-risk.ts'
import { fitVariant, outagesOf, tryVariant } from './variant.ts'

function calibrate(whole: Prepared, request: FitRequest): Calibration {
  const division = holdOut(whole, request)
  const prepared = division.rest
  const { options, set } = request
  const splitter = prepared.observer.splitter.fingerprint
  const scorers = prepared.observer.scorers.map(({ fingerprint }) => fingerprint)
  const embedder = prepared.observer.embedder?.fingerprint
  const names = scorers.map(({ name }) => name)
  const main = fitVariant(prepared, names, request)
  if (main.isOutOfReach)
    throw new InputError(explainOutOfReach(prepared, request), { option: 'alpha' })
  const annotated = addAnnotations(main, names, division, request)
  const outages = outagesOf(prepared, request).flatMap((subset) => {
    const fitted = tryVariant(prepared, subset, request)
    return fitted && !fitted.isOutOfReach
      ? { scorers: subset, ...addAnnotations(fitted, subset, division, request).variant }
      : []
  })
  const profile = profileOf([...main.training, ...main.answers])
  // A guarantee for a conversation says itself which turns it reaches.
  if (main.variant.guarantee.turns !== undefined) delete profile.lastTurn
  const method = chooseMethod(request)
  const content = {
    method: method.name,
    seed: options.seed,
    streaming: options.streaming,
    splitter,
    scorers,
    ...(embedder && { embedder }),
    fingerprint: contentHash({ splitter, scorers, embedder }),
    ...annotated.variant,
    outages,
    profile: {
      ...profile,
      meanScores: meanScoresOf(main.answers),
      ...(main.variant.guarantee.scope !== 'conversation' && {
        outcomes: listOutcomes(main, request),
      }),
    },
    provenance: {
      ...(set !== undefined && { set }),
      data: prepared.data,
      examples: whole.labelled.length,
      training: main.training.length,
      calibration: main.answers.length,
      units: main.units,
      ...(request.customLoss && { customLoss: request.customLoss.name }),
      ...(request.scoreFrom && { scoreFrom: request.scoreFrom.id }),
      options: { ...options, splitter: splitter.name, scorers: names },
    },
    notes: [
      ...prepared.notes,
      ...annotated.notes,
      ...notesOnRetention(main.answers, method.load(method.rule.parse(main.variant.rule))),
      ...notesOnFit(prepared, main.variant.guarantee, request),
    ],
  }
  return { formatVersion: FORMAT_VERSION, id: contentHash(content), ...content }
}

/** Fits thresholds on labelled examples. The same examples and settings give the same result. */
export async function fit(
  catalog: Catalog,
  examples: Examples,
  settings: RawSettings = {},
): Promise<Calibration> {
  const request = parseSettings(catalog, settings)
  const { options } = request
  const method = chooseMethod(request)
  const data = dataNeeds(request)
  for (const option of optionsIgnoredBy(method, request)) refuseOption(catalog, method, option)
  if (request.borrowed && !data.judged) {
    throw new InputError(
      (option) =>
        `The method "${method.name}" cannot borrow examples. Use ${option('method', 'spi')} or gespi.`,
    )
  }
  const needed = method.needs(options)
  const takesShortLabels = request.scoreFrom !== undefined && data.shortLabels === true
  const selection = await selectExamples(examples, options, data.judged ?? false, takesShortLabels)
  refuseOwnExamples(request.scoreFrom, hashExamples(selection.labelled))
  // Before any scoring, which may be paid for.
  if (data.everyTurn) requireEveryTurn(selection)
  if (method.needsOf && selection.labelled.length > 0) {
    const clusters = findClusters(selection.labelled, options.clusters)
    const placed = selection.labelled.map((example, at) => ({ ...example, cluster: clusters[at] }))
    method.needsOf(placed, options)
  }
  requireExamples(selection.labelled.length, needed + countHeldOut(request), options)
  for (const { check } of listAnnotators(request)) check?.(selection.labelled)
  return calibrate(await prepare(selection, request, [method]), request)
}
