import { InputError } from '../errors.ts'
import { sum } from '../stats/summary.ts'
import { type Calibration, FORMAT_VERSION } from './calibration.ts'
import { groupBy } from './clusters.ts'
import { contentHash } from './content-hash.ts'
import { requireExamples } from './method.ts'
import { methodNamed, methodNameOf, optionsIgnoredBy, refuseOption } from './methods/index.ts'
import { outageSubsets } from './outages.ts'
import { type Prepared, prepare } from './prepare.ts'
import { profileOf } from './profile.ts'
import { type Examples, selectExamples } from './select.ts'
import { type FitSettings, parseSettings, type Request } from './settings.ts'
import { type FittedVariant, fitVariant, tryVariant } from './variant.ts'

/** With more than this share of examples in clusters, they are too far from independent. */
const MOST_CLUSTERED = 0.2

function notesOn({ answers, variant }: FittedVariant, prepared: Prepared): string[] {
  const notes: string[] = []
  const clusters = [...groupBy(answers, ({ cluster }) => cluster).values()]
  const clustered = sum(clusters.map(({ length }) => (length > 1 ? length : 0)))
  const countsClusters = ['cluster', 'conversation'].includes(variant.guarantee.scope)
  if (clustered > MOST_CLUSTERED * answers.length && !countsClusters) {
    notes.push(
      `${clustered} of the ${answers.length} calibrating examples share a prompt, a context or a ` +
        'conversation with another, but the guarantee counts them as independent.',
    )
  }
  if (prepared.labelled.every(({ claims }) => claims.every(({ label }) => label))) {
    notes.push('No claim is labelled false, so nothing will be removed. Check the labels.')
  }
  return notes
}

function calibrate(prepared: Prepared, request: Request): Calibration {
  const { options, set } = request
  const splitter = prepared.observer.splitter.fingerprint
  const scorers = prepared.observer.scorers.map(({ fingerprint }) => fingerprint)
  const names = scorers.map(({ name }) => name)
  const main = fitVariant(prepared, names, request)
  const outages = outageSubsets(prepared.observer.scorers, prepared.labelled).flatMap((subset) => {
    const fitted = tryVariant(prepared, subset, request)
    return fitted ? { scorers: subset, ...fitted.variant } : []
  })
  const content = {
    method: methodNameOf(options),
    seed: options.seed,
    streaming: options.streaming,
    splitter,
    scorers,
    fingerprint: contentHash({ splitter, scorers }),
    ...main.variant,
    outages,
    profile: profileOf([...main.training, ...main.answers]),
    provenance: {
      ...(set !== undefined && { set }),
      data: prepared.data,
      examples: prepared.labelled.length,
      training: main.training.length,
      calibration: main.answers.length,
      options: { ...options, splitter: splitter.name, scorers: names },
    },
    notes: [...prepared.notes, ...main.notes, ...notesOn(main, prepared)],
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
  requireExamples(selection.labelled.length, needed, options)
  return calibrate(await prepare(selection, request), request)
}
