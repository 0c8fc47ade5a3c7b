// A file that says what each policy should be, in JSON or YAML.
import { dirname, resolve } from 'node:path'
import * as z from 'zod'
import type { Calibration } from '../core/calibration.ts'
import { InputError, parseInput } from '../errors.ts'
import { storedSettingsSchema } from '../monitoring/settings.ts'
import { readCalibration } from './calibration.ts'
import { decodeWhole } from './decode.ts'
import { blameFile, nameOf, readBytes } from './file.ts'
import { isObject, type JsonObject, parseLeniently } from './json/records.ts'

export interface WantedPolicy {
  name: string
  /** As the file has them. Those that it leaves out take their defaults. */
  settings: JsonObject
  /** A calibration, or the id or version of a stored one. Without it, the active one stays. */
  calibration?: Calibration | string | number
}

const referenceSchema = z.union(
  [z.string().min(1), z.int()],
  "expected a calibration file's path, or a stored calibration's id or version",
)

/** What `policies list --json` and the admin API give may be applied as it is. */
const entrySchema = z.looseObject(
  {
    name: z.string('every policy needs a name'),
    calibration: referenceSchema.nullish(),
    active: referenceSchema.nullish(),
    settings: z.looseObject({}).optional(),
  },
  'expected a policy, such as {"name": "default", "mode": "shadow"}',
)

const STORED_REFERENCE = /^([0-9a-f]{24}|\d{1,9})$/

async function parseDocument(text: string, path: string): Promise<unknown> {
  const where = (offset: number): string =>
    `${nameOf(path)}, line ${text.slice(0, offset).split('\n').length}`
  if (!/\.ya?ml$/i.test(path) && /^\s*[[{/]/.test(text)) return parseLeniently(text, where)
  const { parse, YAMLParseError } = await import('yaml')
  try {
    return parse(text, { merge: true, prettyErrors: false, logLevel: 'error' })
  } catch (error) {
    const place = error instanceof YAMLParseError ? where(error.pos[0]) : nameOf(path)
    throw new InputError(`${place}: not valid YAML. ${error instanceof Error && error.message}`)
  }
}

/** One policy, a list, or a map from names to settings, each bare or under `policies`. */
function listEntries(document: unknown): unknown[] {
  if (Array.isArray(document)) return document
  if (!isObject(document)) return []
  if ('policies' in document) return listEntries(document.policies)
  const isMap = Object.values(document).every((value) => value === null || isObject(value))
  if (!isMap) return [document]
  return Object.entries(document).map(([name, entry]) => ({ ...(entry as object), name }))
}

async function readEntry(entry: unknown, place: number, path: string): Promise<WantedPolicy> {
  const parsed = parseInput(entrySchema, entry, `${nameOf(path)}, policy ${place + 1}`)
  const {
    name,
    calibration,
    active,
    settings: nested,
    revision: _,
    updatedAt: _at,
    ...rest
  } = parsed
  const settings = { ...nested, ...rest }
  parseInput(storedSettingsSchema, settings, `${nameOf(path)}, policy "${name}"`)
  const reference = calibration ?? active ?? undefined
  if (reference === undefined || STORED_REFERENCE.test(`${reference}`)) {
    return { name, settings, calibration: reference }
  }
  const isStarter = /^starter(:|$)/.test(`${reference}`)
  const file = isStarter ? `${reference}` : resolve(dirname(path), `${reference}`)
  return { name, settings, calibration: await readCalibration(file) }
}

/** Checks the whole file, and reads the calibrations that it names, by paths from its own folder. */
export async function readPolicies(path: string): Promise<WantedPolicy[]> {
  const document = await decodeWhole(readBytes(path), nameOf(path))
    .then((text) => parseDocument(text.replace(/\r\n?/g, '\n'), path))
    .catch((error) => Promise.reject(blameFile(error, path)))
  const policies: WantedPolicy[] = []
  for (const [place, entry] of listEntries(document).entries()) {
    const policy = await readEntry(entry, place, path)
    if (policies.some(({ name }) => name === policy.name)) {
      throw new InputError(`${nameOf(path)}: two policies are named "${policy.name}". Keep one.`)
    }
    policies.push(policy)
  }
  if (policies.length > 0) return policies
  throw new InputError(
    `${nameOf(path)}: no policy here. Write {"policies": [{"name": "default", "mode": "shadow"}]}.`,
  )
}
