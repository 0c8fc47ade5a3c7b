import * as z from 'zod'
import { InputError, parseInput } from '../errors.ts'
import { type Catalog, findAnnotator, findMethod } from './catalog.ts'
import { guaranteeSchema } from './guarantee.ts'
import { profileSchema } from './profile.ts'
import { findCombiner } from './score/combiner.ts'
import { scoreModelSchema } from './score/model.ts'

/** Version 2 adds optional fields, which a reader of version 1 would drop unnoticed. */
export const FORMAT_VERSION = 2

const fingerprintSchema = z
  .object({ name: z.string(), version: z.int() })
  .catchall(z.union([z.string(), z.number()]))

/** What turns one subset of the scorers' signals into a decision. */
const variantSchema = z.object({
  score: scoreModelSchema,
  /** The method's own record of its thresholds. */
  rule: z.unknown(),
  guarantee: guaranteeSchema,
  /** Each annotator's own model, by its name. */
  annotations: z.record(z.string(), z.unknown()).optional(),
})

export const calibrationSchema = z.object({
  formatVersion: z.literal([1, FORMAT_VERSION]),
  /** A hash of all the rest, so the same fit has the same id. */
  id: z.string(),
  /** The name of a starter. It was fitted on other people's answers, so it guarantees nothing. */
  starter: z.string().optional(),
  method: z.string(),
  seed: z.int(),
  streaming: z.boolean(),
  splitter: fingerprintSchema,
  scorers: z.array(fingerprintSchema).min(1),
  /** Present when the threshold follows embeddings. */
  embedder: fingerprintSchema.optional(),
  /** A hash of `splitter`, `scorers` and `embedder`. */
  fingerprint: z.string(),
  ...variantSchema.shape,
  /** For when some scorers give nothing, largest subset first. */
  outages: z.array(variantSchema.extend({ scorers: z.array(z.string()) })),
  profile: profileSchema,
  provenance: z.object({
    set: z.string().optional(),
    /** A hash of the answers and labels that were used. */
    data: z.string(),
    examples: z.int(),
    training: z.int(),
    calibration: z.int(),
    /** The independent units that set the threshold: answers, clusters or conversations. */
    units: z.int(),
    /** The name of the loss, if it was the caller's own. */
    customLoss: z.string().optional(),
    /** The id of the calibration whose score this one took over. */
    scoreFrom: z.string().optional(),
    options: z.record(z.string(), z.unknown()),
  }),
  notes: z.array(z.string()),
})

/** The result of a fit: plain JSON that never changes, and holds none of the examples' text. */
export type Calibration = z.output<typeof calibrationSchema>
export type Variant = z.output<typeof variantSchema>

/** The names that stand for a calibration wherever one is taken. */
export type StarterName = 'starter' | 'starter:meaning'

/** What is said in place of a guarantee's statement. */
export const NO_GUARANTEE =
  "Nothing is guaranteed: a starter was fitted on other people's answers. Label some of your own to get a guarantee."

function findStarter({ starters }: Catalog, name: string, where: string): unknown {
  if (Object.hasOwn(starters, name)) return starters[name]
  const names = Object.keys(starters).map((each) => `"${each}"`)
  throw new InputError(
    `${where}: expected a calibration's parsed JSON, or else the name ${names.join(' or ')}.`,
  )
}

/** Takes a starter's name too. `where` names the file or field, and opens any error's message. */
export function parseCalibration(
  catalog: Catalog,
  given: unknown,
  where = 'calibration',
): Calibration {
  const value = typeof given === 'string' ? findStarter(catalog, given, where) : given
  const header = z.object({ formatVersion: z.int() }).safeParse(value)
  if (!header.success) {
    throw new InputError(
      (option) =>
        `${where}: this is not a calibration. Make one with "claimgate fit FILE ${option('out')} calibration.json".`,
    )
  }
  if (header.data.formatVersion > FORMAT_VERSION) {
    throw new InputError(
      `${where}: its format version is ${header.data.formatVersion}, newer than the ` +
        `${FORMAT_VERSION} that this release reads. Upgrade Claimgate, or fit again with this release.`,
    )
  }
  const calibration = parseInput(calibrationSchema, value, where)
  const method = findMethod(catalog, calibration.method)
  for (const { score, rule, annotations = {} } of [calibration, ...calibration.outages]) {
    parseInput(method.rule, rule, `${where}, rule`)
    if ('correction' in score && score.correction) {
      const { name, model } = score.correction
      parseInput(findCombiner(catalog.combiners, name).model, model, `${where}, score`)
    }
    for (const [name, model] of Object.entries(annotations)) {
      parseInput(findAnnotator(catalog, name).model, model, `${where}, ${name}`)
    }
  }
  return calibration
}
