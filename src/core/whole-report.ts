import { boundFalseClaims, count, type Guarantee, percent, wordBound } from './guarantee.ts'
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
  const unchecked = sections.filter(({ status }) => status === 'unchecked').length
  if (unchecked > 0) {
    return { statement: `Nothing is promised: ${count(unchecked, 'section')} went unchecked.` }
  }
  const guarantees = sections.map(({ guarantee = calibrated }) => guarantee)
  const weakest = guarantees.reduce((least, each) => (each.level < least.level ? each : least))
  const { level, statement } = weakest
  if (sections.length === 1) return { level, statement }
  if (guarantees.every(({ scope }) => scope === 'conversation')) {
    const turns = `Its ${sections.length} sections are the turns of one conversation.`
    return { ...(level > 0 && { level }), statement: `${turns} ${statement}` }
  }
  if (guarantees.some(({ scope }) => scope === 'long-run')) {
    return { statement: 'Nothing is promised of one report: the guarantee is a long-run rate.' }
  }
  const risk = guarantees.reduce((sum, each) => sum + (1 - each.level), 0)
  const whole = weakest.loss ? meanLoss(guarantees, risk) : unionBound(guarantees, risk)
  return { ...whole, statement: [whole.statement, ...conditions(weakest)].join(' ') }
}

function meanLoss(guarantees: readonly Guarantee[], risk: number): WholeGuarantee {
  const mean = risk / guarantees.length
  return {
    level: 1 - mean,
    statement:
      `Averaged over its ${guarantees.length} sections, the expected loss ` +
      `"${guarantees[0].loss}" is at most ${roundUp(mean, 4)}.`,
  }
}

function unionBound(guarantees: readonly Guarantee[], risk: number): WholeGuarantee {
  const sections = guarantees.length
  const level = Number((1 - risk).toFixed(12))
  const maxFalse = guarantees.reduce((sum, each) => sum + each.maxFalse, 0)
  const expected = `On average, at most ${roundUp(risk, 2)} of its ${sections} sections break their guarantee.`
  if (level > 0) {
    return {
      level,
      statement: `${wordBound(boundFalseClaims(level, maxFalse))} in any of it. ${expected}`,
    }
  }
  const alpha = risk / sections
  const needed = Math.floor((alpha / sections) * 1e6 + 1e-6) / 1e6
  return {
    statement:
      `No probability can be promised for all of it at once. ${expected} ` +
      `For ${percent(1 - alpha)} over the whole, fit with an alpha of ${needed}.`,
  }
}

function conditions({ confidence, proven }: Guarantee): string[] {
  const sure = confidence === undefined ? '' : `, with ${percent(confidence)} confidence,`
  return [
    `This holds${sure} if each section is like the calibration's examples.`,
    ...(proven ? [] : ['No theorem backs the guarantee of a section.']),
  ]
}

/** So that the words never promise more than the number. */
function roundUp(value: number, digits: number): number {
  return Math.ceil(value * 10 ** digits - 1e-9) / 10 ** digits
}
