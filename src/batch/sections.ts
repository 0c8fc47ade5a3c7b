import type { RulesVersion, Span } from '../claims/claim.ts'
import { LOOSE_LIMITS } from '../claims/limits.ts'
import { CODE_INDENT } from '../claims/scan/code.ts'
import type { Piece } from '../claims/scan/piece.ts'
import { Scanner } from '../claims/scan/scanner.ts'

/** A stretch of a report that is checked as one answer. Together, the sections are the report. */
export interface Section {
  span: Span
  /** Where its headings and header rows start: these may stand over later sections too. */
  headers: number[]
}

/** In claims. A section of more than `most` is cut into parts of about `usual`. */
export interface SectionSize {
  most: number
  usual: number
}

/** Claims that cannot be parted, since the rest would no longer read as the same Markdown. */
interface Run {
  start: number
  claims: number
  headers: number[]
  opensWithHeading: boolean
  opensBlock: boolean
}

/** Whether it reads the same at the start of a text: not as code, a list's number or a fence. */
function standsAlone({ line, startsLine, text }: Piece): boolean {
  if (!startsLine) return line.containers.length === 0 && /^["'“‘(¿¡]?\p{L}/u.test(text)
  return line.inherited === 0 && line.indent.length < CODE_INDENT && !line.indent.includes('\t')
}

function runsOf(pieces: readonly Piece[]): Run[] {
  const runs: Run[] = []
  let [block, fencedBlock] = [0, 0]
  let followsHeader = false
  for (const piece of pieces) {
    const { kind, line, start, startsLine, isClaim } = piece
    if (kind === 'fence') fencedBlock = line.block
    const opensBlock = line.block !== block
    block = line.block
    if (!isClaim) continue
    const mayPart = standsAlone(piece) && line.block !== fencedBlock && !followsHeader
    if (mayPart || runs.length === 0) {
      const at = startsLine ? line.start : start
      const opensWithHeading = kind === 'heading' && line.containers.length === 0
      runs.push({ start: at, claims: 0, headers: [], opensWithHeading, opensBlock })
    }
    const run = runs[runs.length - 1]
    run.claims++
    followsHeader = kind === 'heading' || kind === 'header'
    if (followsHeader) run.headers.push(start)
  }
  return runs
}

function groupAt(runs: readonly Run[], opens: (run: Run) => boolean): Run[][] {
  const groups: Run[][] = []
  for (const run of runs) {
    if (opens(run) || groups.length === 0) groups.push([])
    groups[groups.length - 1].push(run)
  }
  return groups
}

function claimsIn(runs: readonly Run[]): number {
  return runs.reduce((sum, { claims }) => sum + claims, 0)
}

/** Packs whole blocks into parts, and cuts inside a block only if it is too long by itself. */
function cutToSize(section: Run[], { most, usual }: SectionSize): Run[][] {
  if (claimsIn(section) <= most) return [section]
  const units = groupAt(section, (run) => run.opensBlock).flatMap((block) =>
    claimsIn(block) <= most ? [block] : block.map((run) => [run]),
  )
  const parts: Run[][] = []
  for (const unit of units) {
    const last = parts.at(-1)
    if (last && claimsIn(last) + claimsIn(unit) <= usual) last.push(...unit)
    else parts.push([...unit])
  }
  return parts
}

/** Cuts Markdown or plain text at its headings, and again where a section is too long. */
export function findSections(text: string, size: SectionSize, version?: RulesVersion): Section[] {
  const runs = runsOf(new Scanner(LOOSE_LIMITS, version).read(text, true))
  const parts = groupAt(runs, (run) => run.opensWithHeading).flatMap((section) =>
    cutToSize(section, size),
  )
  if (parts.length === 0) return [{ span: [0, text.length], headers: [] }]
  return parts.map((part, index) => ({
    span: [index === 0 ? 0 : part[0].start, parts[index + 1]?.[0].start ?? text.length],
    headers: part.flatMap(({ headers }) => headers),
  }))
}
