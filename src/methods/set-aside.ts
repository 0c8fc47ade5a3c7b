// For methods that learn something of their own before they calibrate.

import type { Rated } from '../core/answer.ts'
import { splitByCluster } from '../core/clusters.ts'
import type { Criterion } from '../core/loss.ts'
import type { FitTask } from '../core/method.ts'
import { ascending } from '../stats/conformal.ts'
import { quantile } from '../stats/summary.ts'

/** Not the very lowest score, which one wild claim could put anywhere. */
const LOW = 0.02

/**
 * The answers to learn from, and those left to calibrate. Those that cannot calibrate anyway count
 * first towards the `share` that is set aside.
 */
export function setAside(task: FitTask, share: number): { learning: Rated[]; answers: Rated[] } {
  const spare = [...task.training, ...task.judged, ...task.borrowed]
  const wanted = Math.floor(share * (task.answers.length + spare.length)) - spare.length
  const [taken, answers] = splitByCluster(task.answers, wanted, task.random)
  return { learning: [...spare, ...taken], answers }
}

/** Conformities that can be averaged: an answer that needs no threshold gets a low score. */
export function finiteConformities(answers: readonly Rated[], criterion: Criterion): number[] {
  const floor = quantile(ascending(answers.flatMap(({ scores }) => scores)), LOW) ?? 0
  return answers.map((answer) => Math.max(floor, criterion.conformity(answer)))
}
