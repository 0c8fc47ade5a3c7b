import * as z from 'zod'
import { RULES_VERSIONS } from '../claims/claim.ts'
import type { Rated } from '../core/answer.ts'
import type { Calibration } from '../core/calibration.ts'
import { atMostFalse, type Loss, lossOf, lossOptions } from '../core/loss.ts'
import { readThreshold, type WrittenThreshold } from '../core/threshold.ts'
import { ascending } from '../stats/conformal.ts'
import type { Case } from '../stats/online/window.ts'
import { heightAt } from '../stats/risk/staircase.ts'
import { quantile } from '../stats/summary.ts'
import type { AdaptSettings } from './settings.ts'

/** What one answer was really served with. Its labels are judged by this, whenever they come. */
export interface Served {
  threshold: WrittenThreshold
  level: number
  scores: number[]
  /** Set when it was withheld under a guarantee about the answers that are shown, so it is no audit. */
  isExcluded?: boolean
  /** Present when adapting chose the threshold. */
  adapt?: AdaptSettings
  experts?: number[]
}

/** A random answer once it is labelled. It holds numbers only, so it may outlive the text. */
export interface Audit extends Case, Omit<Served, 'scores'> {
  /** 1 if the guarantee failed and else 0, or in between under a graded loss. */
  loss: number
  byModel: boolean
}

const MOST_SCORES = 16

/** Why labels on single answers cannot test a calibration's guarantee, if they cannot. */
export function obstacleToAudits({
  guarantee,
  provenance,
  starter,
}: Calibration): string | undefined {
  if (starter) return 'A starter guarantees nothing, so audits have nothing to test.'
  const opening = 'Audits count the false claims of single answers, and this guarantee is about'
  if (guarantee.scope === 'conversation') return `${opening} whole conversations.`
  return provenance.customLoss === undefined ? undefined : `${opening} a loss of your own.`
}

/** The loss that a calibration's guarantee is about. */
export function promisedLoss({ provenance, splitter, guarantee: { maxFalse } }: Calibration): Loss {
  const options = z.object(lossOptions).parse(provenance.options)
  const version = RULES_VERSIONS.find((known) => known === splitter.version)
  return lossOf({ ...options, maxFalse }, atMostFalse(maxFalse), { version })
}

/** Evenly spaced quantiles stand for the scores of a long answer. */
function thinned(scores: readonly number[]): number[] {
  const sorted = ascending(scores)
  const length = Math.min(MOST_SCORES, sorted.length)
  return Array.from({ length }, (_, index) => quantile(sorted, (index + 0.5) / length))
}

export function auditOf(
  served: Served,
  { claims, response }: Pick<Rated, 'claims' | 'response'>,
  loss: Loss,
  byModel = false,
): Audit {
  const { scores } = served
  const steps = loss.of({ claims, response, scores }).filter(({ at }) => at > -Infinity)
  const height = heightAt(steps, readThreshold(served.threshold))
  return { ...served, scores: thinned(scores), steps, loss: height, byModel }
}
