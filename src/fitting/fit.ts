import { type Calibration, FORMAT_VERSION } from '../core/calibration.ts'
import { findClusters } from '../core/clusters.ts'
import { contentHash } from '../core/content-hash.ts'
import { requireExamples } from '../core/method.ts'
import { meanScoresOf, profileOf } from '../core/profile.ts'
import { InputError } from '../errors.ts'
import { methodNamed, methodNameOf, optionsIgnoredBy, refuseOption } from '../methods/index.ts'
import { notesOnFit } from './notes.ts'
import { type Prepared, prepare } from './prepare.ts'
import { type Examples, requireEveryTurn, selectExamples } from './select.ts'
import { type FitSettings, parseSettings, type Request } from './settings.ts'
import { fitVariant, outagesOf, tryVariant } from './variant.ts'

function calibrate(prepared: Prepared, request: Request): Calibration {
  const { options, set } = request
  const splitter = prepared.observer.splitter.fingerprint
  const scorers = prepared.observer.scorers.map(({ fingerprint }) => fingerprint)
  const embedder = prepared.observer.embedder?.fingerprint
  const names = scorers.map(({ name }) => name)
  const main = fitVariant(prepared, names, request)
  const outages = outagesOf(prepared, request).flatMap((subset) => {
    const fitted = tryVariant(prepared, subset, request)
    return fitted ? { scorers: subset, ...fitted.variant } : []
  })
  const content = {
    method: methodNameOf(options),
    seed: options.seed,
    streaming: options.streaming,
    splitter,
    scorers,
    ...(embedder && { embedder }),
    fingerprint: contentHash({ splitter, scorers, embedder }),
    ...main.variant,
    outages,
    profile: {
      ...profileOf([...main.training, ...main.answers]),
      meanScores: meanScoresOf(main.answers),
    },
    provenance: {
      ...(set !== undefined && { set }),
      data: prepared.data,
      examples: prepared.labelled.length,
      training: main.training.length,
      calibration: main.answers.length,
      units: main.units,
      ...(request.customLoss && { customLoss: request.customLoss.name }),
      options: { ...options, splitter: splitter.name, scorers: names },
    },
    notes: [
      ...prepared.notes,
      ...main.notes,
      ...notesOnFit(prepared, main.variant.guarantee, request),
    ],
  }
  return { formatVersion: FORMAT_VERSION, id: contentHash(content), ...content }
}

/** Fits thresholds on labelled examples. The same examples and settings give the same result. */
export async function fit(examples: Examples, settings: FitSettings = {}): Promise<Calibration> {
  const request = parseSettings(settings)
  const { options } = request
  const name = methodNameOf(options)
  const method = methodNamed(name)
  for (const option of optionsIgnoredBy(method, options)) refuseOption(name, option)
  if (request.borrowed && !method.usesJudged) {
    throw new InputError(`The method "${name}" cannot borrow examples. Use --method spi or gespi.`)
  }
  const needed = method.needs(options)
  const selection = await selectExamples(examples, options, method.usesJudged ?? false)
  // Before any scoring, which may be paid for.
  if (method.needsEveryTurn) requireEveryTurn(selection)
  if (method.needsOf && selection.labelled.length > 0) {
    const clusters = findClusters(selection.labelled, options.clusters)
    const placed = selection.labelled.map((example, at) => ({ ...example, cluster: clusters[at] }))
    method.needsOf(placed, options)
  }
  requireExamples(selection.labelled.length, needed, options)
  return calibrate(await prepare(selection, request), request)
}
