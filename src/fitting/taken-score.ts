// The rules for a fit that takes over another calibration's score, and learns none of its own.
import type { Calibration } from '../core/calibration.ts'
import type { BaseOptions } from '../core/options.ts'
import { InputError } from '../errors.ts'

/** Refuses options that ask for another score than the one that is taken over. */
export function checkTakenScore(options: BaseOptions, from: Calibration): void {
  const scorers = from.scorers.map(({ name }) => name).join()
  const clashes = {
    splitter: (options.splitter ?? from.splitter.name) !== from.splitter.name,
    scorers: (options.scorers?.join() ?? scorers) !== scorers,
    combine: options.combine !== 'auto',
    rule: options.rule !== 'threshold',
    reading: options.reading === 'off' && from.score.reading !== undefined,
    streaming: options.streaming && !from.streaming,
  }
  const clash = Object.entries(clashes).find(([, isClash]) => isClash)?.[0]
  if (clash === undefined) return
  throw new InputError(
    (option) =>
      `${option('scoreFrom')} fixes how claims are split and scored, so ${option(clash)} cannot change it. Leave one of them out.`,
  )
}

/** A learned score does better on the examples that taught it, so those must not calibrate it. */
export function refuseOwnExamples(from: Calibration | undefined, data: string): void {
  if (!from?.provenance.training || from.provenance.data !== data) return
  throw new InputError(
    (option) =>
      `The score of ${option('scoreFrom')} was learned from these very examples, which would void the guarantee. Use fresh examples, or leave it out.`,
  )
}

/** A calibration holds none of its examples, so a partial overlap cannot be found, only stated. */
export function takenScoreAssumption(from: Calibration | undefined): string[] {
  if (!from || from.starter || from.score.kind === 'mean') return []
  return [
    `This assumes that the score of calibration ${from.id} was learned from other examples than those that set this threshold.`,
  ]
}
