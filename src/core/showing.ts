// Which answers the gate shows and which it withholds, for the gate and for a fit to agree on.
import type { RulesVersion } from '../claims/claim.ts'
import { render } from '../claims/render.ts'
import { ascending, firstTrue } from '../stats/conformal.ts'
import { listKept, type Rated } from './answer.ts'

/** What decides, besides the threshold, whether an answer is shown. */
export interface Showing {
  /** The version of the splitter's rules, which the text is written by. */
  version?: RulesVersion
  minKept?: number
}

/** Courtesies and headings do not make up for lost facts, so they are not counted. */
export function countFacts(
  { roles }: Pick<Rated, 'roles'>,
  kept: readonly boolean[],
): { kept: number; all: number } {
  const facts = kept.filter((_, index) => !roles?.[index].isPlain)
  return { kept: facts.filter(Boolean).length, all: facts.length }
}

/** As "I do not know" does. Such an answer always has the top score, and hardly ever fails. */
export function assertsNothing({ roles }: Pick<Rated, 'roles'>): boolean {
  return roles !== undefined && roles.length > 0 && roles.every(({ isPlain }) => isPlain)
}

export function keepsTooFew(facts: ReturnType<typeof countFacts>, minKept = 0): boolean {
  return facts.kept / facts.all < minKept
}

/** An evaluation meets each answer in many splits, with few different sets of claims kept. */
const orphansFound = new WeakMap<Rated['claims'], Map<string, number[]>>()

function findOrphans(answer: Rated, kept: readonly boolean[], version?: RulesVersion): number[] {
  const { response, claims, roles } = answer
  const known = orphansFound.get(claims) ?? new Map<string, number[]>()
  const key = kept.map(Number).join('')
  const orphans =
    known.get(key) ??
    render(response, claims, kept, { version, tiesCode: roles !== undefined }).orphans
  orphansFound.set(claims, known.set(key, orphans))
  return orphans
}

export function isShown(answer: Rated, threshold: number, { version, minKept }: Showing): boolean {
  const kept = listKept(answer, threshold)
  if (!kept.includes(true)) return false
  for (const orphan of findOrphans(answer, kept, version)) kept[orphan] = false
  return kept.includes(true) && !keepsTooFew(countFacts(answer, kept), minKept)
}

/** The lowest threshold at which an answer is withheld. At any lower one, it is shown. */
export function findWithholding(answer: Rated, showing: Showing): number {
  const scores = ascending(new Set(answer.scores))
  const isWithheld = (at: number): boolean => !isShown(answer, scores[at], showing)
  return scores[firstTrue(0, scores.length - 1, isWithheld)] ?? -Infinity
}
