import { type SpellOption, spellInCode } from '../errors.ts'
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

/** Past this chance that some section fails, the union bound says too little to be of use. */
const MOST_USEFUL_RISK = 0.5
const RECOMMENDED_SHARE = 0.02
const SHARES: Record<string, string> = {
  'false-share': "of a section's claims are false and remain",
  'false-share-kept': 'of the claims kept in a section are false',
}

type Checked = Pick<Verdict, 'status' | 'guarantee'>

/**
 * Sections of one report may depend on each other in any way, so their chances of failing are
 * added (the union bound), never multiplied. `calibrated` stands in where a check failed.
 */
export function guaranteeForWhole(
  sections: readonly Checked[],
  calibrated: Guarantee,
  spell: SpellOption = spellInCode,
): WholeGuarantee {
  if (calibrated.statement === NO_GUARANTEE) return { statement: NO_GUARANTEE }
  const unchecked = sections.filter(({ status }) => status === 'unchecked').length
  if (unchecked > 0) {
    return { statement: `Nothing is guaranteed: ${count(unchecked, 'section')} went unchecked.` }
  }
  const guarantees = sections.map(({ guarantee = reword(calibrated) }) => guarantee)
  if (!guarantees.some(({ about }) => about)) return combine(guarantees, spell)
  const opening = `${ABOUT_UNMARKED} `
  const whole = combine(
    guarantees.map((each) => ({ ...each, statement: each.statement.replace(opening, '') })),
    spell,
  )
  return { ...whole, statement: opening + whole.statement }
}

function combine(guarantees: readonly Guarantee[], spell: SpellOption): WholeGuarantee {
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
  const advice = !weakest.loss && risk > MOST_USEFUL_RISK ? [recommendShare(spell)] : []
  const sentences = [whole.statement, ...wordJointConfidence(guarantees), ...advice]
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

/** The weakest section's statement, and whatever any other says after its own opening guarantee. */
function joinConditions(weakest: Guarantee, guarantees: readonly Guarantee[]): string {
  const statements = new Set(guarantees.map(({ statement }) => statement))
  const conditions = new Set([...statements].flatMap((each) => each.split(/(?<=\.) /).slice(1)))
  const further = [...conditions].filter((each) => !weakest.statement.includes(each))
  return [weakest.statement, ...further].join(' ')
}

function meanLoss(guarantees: readonly Guarantee[], risk: number): WholeGuarantee {
  const mean = risk / guarantees.length
  const { loss = '', statement } = guarantees[0]
  const isShare = Object.hasOwn(SHARES, loss) && !statement.includes('errors weigh')
  const bound = isShare
    ? `it is expected that at most ${roundUp(100 * mean, 2)}% ${SHARES[loss]}`
    : `the expected loss "${loss}" is at most ${roundUp(mean, 4)}`
  return {
    level: 1 - mean,
    statement: `Averaged over its ${guarantees.length} sections, ${bound}. That is not guaranteed of the whole at once.`,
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
  return { statement: `No probability can be guaranteed for all of it at once. ${expected}` }
}

/** Sharing alpha among the sections would also cover the whole, but leaves next to nothing of it. */
export function recommendShare(spell: SpellOption): string {
  return (
    'For a report this long, bound the share of false claims, which holds at any length: ' +
    `fit with ${spell('loss', 'false-share')} ${spell('alpha', RECOMMENDED_SHARE)}.`
  )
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

/** So that the words never guarantee more than the number. */
function roundUp(value: number, digits: number): number {
  return Math.ceil(value * 10 ** digits - 1e-9) / 10 ** digits
}
