import type { Reader } from './reader.ts'
import { lowerToNeeds } from './ties.ts'

/**
 * Decides the claims of a stream in order, each as soon as no later text can change its fate. The
 * decisions are those that `tieScores` leads to for the whole answer.
 */
export class Settler {
  /** 1 for a claim that may yet be kept, and 0 for one that goes whatever follows. */
  private readonly hopes: number[] = []
  private decided = 0
  private revision = ''
  private hasKeptSubstance = false

  constructor(private readonly reader: Reader) {}

  /** Takes whether each new claim passes by its own score, and returns the next final decisions. */
  settle(passes: readonly boolean[]): boolean[] {
    const { hopes, reader, decided: from } = this
    const { roles } = reader
    for (const own of passes) hopes.push(Number(own))
    if (from === hopes.length || reader.revision === this.revision) return []
    this.revision = reader.revision
    const hoped = lowerToNeeds(hopes, roles, from).slice(from)
    const assured = this.assumeWorst()
    this.hasKeptSubstance ||= assured.some((own, at) => own > 0 && roles[from + at].isSubstance)

    const decisions: boolean[] = []
    for (const [at, hope] of hoped.entries()) {
      if (hope > 0 && !(assured[at] > 0 && this.hasKeptSubstance)) break
      decisions.push(hope > 0)
    }
    this.decided += decisions.length
    return decisions
  }

  /** What is kept of the undecided claims if all that is still open turns out badly. */
  private assumeWorst(): number[] {
    const { hopes, reader, decided: from } = this
    const hoped = hopes.slice(from)
    for (const index of reader.listUnsettled()) if (index >= from) hopes[index] = 0
    const open = [...reader.openTitles].filter(([index]) => index >= from)
    for (const [index, substance] of open) reader.roles[index].needsOne.push(substance)
    const assured = lowerToNeeds(hopes, reader.roles, from).slice(from)
    for (const [index] of open) reader.roles[index].needsOne.pop()
    for (const [at, hope] of hoped.entries()) hopes[from + at] = hope
    return assured
  }
}
