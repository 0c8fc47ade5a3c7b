import { sum } from '../stats/summary.ts'
import { NO_GUARANTEE } from './calibration.ts'
import {
  ABOUT_UNMARKED,
  boundFalseClaims,
  CAVEATS,
  count,
  countWithheld,
  type Guarantee,
  percent,
  reword,
} from './guarantee.ts'
import type { Verdict } from './verdict.ts'

/** What the guarantees of a report's sections give for the whole of it. */
export interface WholeGuarantee {
  /** Absent when nothing follows for the whole. */
  level?: number
  statement: string
}

type Checked = Pick<Verdict, 'status' | 'guarantee'>

/**
 * Sections of one report may depend on each other in any way, so their chances of failing are
 * added (the union bound), never multiplied. `calibrated` stands in where a check failed.
 */
export function guaranteeForWhole(
  sections: readonly Checked[],
  calibrated: Guarantee,
): WholeGuarantee {
  if (calibrated.statement === NO_GUARANTEE) return { statement: NO_GUARANTEE }
  const unchecked = sections.filter(({ status }) => status === 'unchecked').length
  if (unchecked > 0) {
    return { statement: `Nothing is guaranteed: ${count(unchecked, 'section')} went unchecked.` }
  }
  const guarantees = sections.map(({ guarantee = reword(calibrated) }) => guarantee)
  if (!guarantees.some(({ about }) => about)) return combine(guarantees)
  const opening = `${ABOUT_UNMARKED} `
  const whole = combine(
    guarantees.map((each) => ({ ...each, statement: each.statement.replace(opening, '') })),
  )
  return { ...whole, statement: opening + whole.statement }
}

function combine(guarantees: readonly Guarantee[]): WholeGuarantee {
  const weakest = guarantees.reduce((least, each) => (each.level < least.level ? each : least))
  const { level } = weakest
  if (guarantees.length === 1) return { level, statement: weakest.statement }
  const statement = joinConditions(countWithheld(weakest), guarantees.map(countWithheld))
  if (guarantees.every(({ scope }) => scope === 'conversation')) {
    const turns = `Its ${guarantees.length} sections are the turns of one conversation.`
    return { ...(level > 0 && { level }), statement: `${turns} ${statement}` }
  }
  if (guarantees.some(({ scope }) => scope === 'long-run')) {
    return { statement: 'Nothing is guaranteed of one report: the guarantee is a long-run rate.' }
  }
  const risk = sum(guarantees.map((each) => 1 - each.level))
  const whole = weakest.loss ? meanLoss(guarantees, risk) : unionBound(guarantees, risk)
  const sentences = [whole.statement, ...wordJointConfidence(guarantees)]
  return {
    ...whole,
    statement: `${sentences.join(' ')} The guarantee for a section is: ${statement}`,
  }
}

/** For a document with parts that belong to no section, such as an HTML page's attributes. */
export function excludeUnchecked(whole: WholeGuarantee): WholeGuarantee {
  if (whole.statement.includes(CAVEATS.unchecked)) return whole
  return { ...whole, statement: `${whole.statement} ${CAVEATS.unchecked}` }
}

/** The weakest section's statement, and whatever any other says after its own opening promise. */
function joinConditions(weakest: Guarantee, guarantees: readonly Guarantee[]): string {
  const statements = new Set(guarantees.map(({ statement }) => statement))
  const conditions = new Set([...statements].flatMap((each) => each.split(/(?<=\.) /).slice(1)))
  const further = [...conditions].filter((each) => !weakest.statement.includes(each))
  return [weakest.statement, ...further].join(' ')
}

function meanLoss(guarantees: readonly Guarantee[], risk: number): WholeGuarantee {
  const mean = risk / guarantees.length
  return {
    level: 1 - mean,
    statement:
      `Averaged over its ${guarantees.length} sections, the expected loss ` +
      `"${guarantees[0].loss}" is at most ${roundUp(mean, 4)}. That is not guaranteed of the whole at once.`,
  }
}

function unionBound(guarantees: readonly Guarantee[], risk: number): WholeGuarantee {
  const sections = guarantees.length
  const level = Number((1 - risk).toFixed(12))
  const expected = `On average, at most ${roundUp(risk, 2)} of its ${sections} sections break their guarantee.`
  if (level > 0) {
    return {
      level,
      statement: `With probability ${percent(level)}, ${wordOutcome(guarantees)}. ${expected}`,
    }
  }
  const alpha = risk / sections
  const needed = Math.floor((alpha / sections) * 1e6 + 1e-6) / 1e6
  return {
    statement:
      `No probability can be guaranteed for all of it at once. ${expected} ` +
      `For ${percent(1 - alpha)} over the whole, fit with an alpha of ${needed}.`,
  }
}

/** A loss of the caller's own has no sum over sections. */
function wordOutcome(guarantees: readonly Guarantee[]): string {
  const countsClaims = guarantees.every(({ statement, maxFalse }) =>
    statement.includes(`, ${boundFalseClaims(0, maxFalse).outcome}`),
  )
  if (!countsClaims) return 'every section keeps its guarantee'
  const maxFalse = sum(guarantees.map((each) => each.maxFalse))
  return `${boundFalseClaims(0, maxFalse).outcome} in any of it`
}

/** Sections that lacked different scorers had different thresholds, and each may be unlucky. */
function wordJointConfidence(guarantees: readonly Guarantee[]): string[] {
  const byThreshold = new Map(guarantees.map((each) => [`${each.assumptions}`, each.confidence]))
  const doubts = [...byThreshold.values()].flatMap((each) => (each === undefined ? [] : 1 - each))
  if (doubts.length === 0) return []
  return [`This holds with ${percent(Math.max(0, 1 - sum(doubts)))} confidence.`]
}

/** So that the words never promise more than the number. */
function roundUp(value: number, digits: number): number {
  return Math.ceil(value * 10 ** digits - 1e-9) / 10 ** digits
}
