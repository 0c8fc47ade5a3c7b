import { createScorer, createSplitter, type Resources } from '../catalog.ts'
import { FingerprintError } from '../errors.ts'
import { createEmbedder } from '../scorers/judge/embed.ts'
import type { Calibration } from './calibration.ts'
import { contentHash } from './content-hash.ts'
import type { Observer } from './observer.ts'
import type { Fingerprint } from './scorer.ts'

type Fingerprinted = Pick<Calibration, 'id' | 'splitter' | 'scorers' | 'embedder' | 'fingerprint'>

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
export function restoreObserver(calibration: Fingerprinted, resources: Resources): Observer {
  const stored = {
    splitter: calibration.splitter,
    scorers: calibration.scorers,
    embedder: calibration.embedder,
  }
  const embedder = stored.embedder && createEmbedder(resources)
  const splitter = createSplitter(stored.splitter.name, resources, stored.splitter.version)
  const scorers = stored.scorers.map(({ name, version }) => createScorer(name, resources, version))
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
  return { splitter, scorers, embedder }
}
