import type { Resources } from './core/resources.ts'
import type { Scorer, Splitter } from './core/scorer.ts'
import { FingerprintError, InputError } from './errors.ts'
import { createAtomicSplitter } from './scorers/atomic.ts'
import { createConsistency } from './scorers/consistency.ts'
import { createEntailment } from './scorers/entailment.ts'
import { createFrequency } from './scorers/frequency.ts'
import { createGiven } from './scorers/given.ts'
import { createGrounding } from './scorers/grounding.ts'
import { createPosition } from './scorers/position.ts'
import { createRemote } from './scorers/remote.ts'
import { createSelfEvaluation } from './scorers/self-evaluation.ts'
import { createGivenSplitter, createSentenceSplitter } from './scorers/splitters.ts'
import { createTokenProbability } from './scorers/token-probability.ts'

export { type Resources, resourcesOf } from './core/resources.ts'

/** `argument` is what follows the colon in a name such as `given:gpt`. */
type Factory<Part> = (resources: Resources, argument: string) => Part

/** By name, then by version. An old version stays for as long as a calibration may name it. */
type Table<Part> = Record<string, Record<number, Factory<Part>>>

const SPLITTERS: Table<Splitter> = {
  sentences: { 1: createSentenceSplitter },
  given: { 1: createGivenSplitter },
  atomic: { 1: createAtomicSplitter },
}

const SCORERS: Table<Scorer> = {
  'given:NAME': { 1: (_, name) => createGiven(name) },
  position: { 1: () => createPosition() },
  grounding: { 1: () => createGrounding() },
  consistency: { 1: () => createConsistency() },
  'self-evaluation': { 1: createSelfEvaluation },
  'token-probability': { 1: createTokenProbability },
  frequency: { 1: createFrequency },
  entailment: { 1: createEntailment },
  remote: { 1: createRemote },
}

function find<Part>(
  kind: string,
  table: Table<Part>,
  name: string,
  version: number | undefined,
): (resources: Resources) => Part {
  const [, family, argument = ''] = /^([^:]+):(.+)$/s.exec(name) ?? []
  const row = family === undefined ? name : `${family}:NAME`
  if (!Object.hasOwn(table, row)) {
    throw new InputError(
      `There is no ${kind} "${name}". Choose from: ${Object.keys(table).join(', ')}.`,
    )
  }
  const versions = Object.keys(table[row]).map(Number)
  const create = table[row][version ?? Math.max(...versions)]
  if (create === undefined) {
    throw new FingerprintError(
      `The calibration needs version ${version} of the ${kind} "${name}", and this release has ` +
        `version ${versions.join(' and ')}. Upgrade Claimgate, or fit again.`,
    )
  }
  return (resources) => create(resources, argument)
}

/** Without `version`, the newest. */
export function createSplitter(name: string, resources: Resources, version?: number): Splitter {
  return find('splitter', SPLITTERS, name, version)(resources)
}

/** Without `version`, the newest. */
export function createScorer(name: string, resources: Resources, version?: number): Scorer {
  return find('scorer', SCORERS, name, version)(resources)
}
