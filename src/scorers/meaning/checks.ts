// What the model is asked about each claim, and how its readings become the claim's signals.

import type { AnswerSources, Direction, Signals } from '../../core/scorer.ts'
import { SourceIndex } from './evidence.ts'
import type { Reading } from './model.ts'
import { cutToLength } from './passages.ts'
import type { Read } from './readings.ts'
import { createStatementReader, type Statement } from './statements.ts'

/** Names, in the fingerprint, the way in which evidence is chosen. */
export const EVIDENCE = 'two-looks-1'

export const SIGNALS = ['meaning', 'contradiction', 'odds', 'oddsAgainst', 'sure']
export const DIRECTIONS: Record<string, Direction> = {
  contradiction: 'contradicts',
  odds: 'supports',
  oddsAgainst: 'doubts',
  sure: 'clears',
}

/**
 * The model first reads a sentence or two, which settles a claim that they support this much.
 * Any other gets a second, wider look, since it may draw on several passages.
 */
const SUPPORTED = 0.5
/** From here on the model overrules `grounding`, to which "excluded" goes against "not covered". */
const SURE = 0.98
/** A longer claim is read in parts, each with its own evidence. */
const LONGEST_STATEMENT = 600
/** Keeps log-odds within ±7, which is about as far as a model's go. */
const LEAST_CHANCE = 1e-3

const COPIED: Reading = { support: 1, contradiction: 0 }
const NO_EVIDENCE: Reading = { support: 0, contradiction: 0 }

function toOdds(chance: number): number {
  return Math.log((chance + LEAST_CHANCE) / (1 - chance + LEAST_CHANCE))
}

/** A claim is as good as its worst part. */
function toSignals(parts: readonly Reading[]): number[] {
  const support = Math.min(...parts.map((part) => part.support))
  const contradiction = Math.max(...parts.map((part) => part.contradiction))
  return [support, contradiction, toOdds(support), toOdds(contradiction), Number(support >= SURE)]
}

/** A contradiction overrules all else, so both looks must see it. */
function joinLooks(near: Reading, wide: Reading): Reading {
  const odds = (toOdds(near.support) + toOdds(wide.support)) / 2
  return {
    support: 1 / (1 + Math.exp(-odds)),
    contradiction: Math.min(near.contradiction, wide.contradiction),
  }
}

/** Many answers may share a source. The last index serves them for as long as memory keeps it. */
let latest: WeakRef<AnswerSources & { index: Promise<SourceIndex> }> | undefined

function indexSources({ prompt, context }: AnswerSources): Promise<SourceIndex> {
  const known = latest?.deref()
  if (known?.prompt === prompt && known.context === context) return known.index
  const index = SourceIndex.build({ prompt, context })
  latest = new WeakRef({ prompt, context, index })
  return index
}

async function readStatement(
  { text, hint, isDenied }: Statement,
  index: SourceIndex,
  read: Read,
): Promise<Reading> {
  async function look(evidence: string): Promise<Reading> {
    const { support, contradiction } = await read([evidence, text])
    return isDenied
      ? { support: contradiction, contradiction: support }
      : { support, contradiction }
  }
  const near = index.findEvidence(text, hint, 'near')
  if (near === '' || text === '') return NO_EVIDENCE
  const first = await look(near)
  if (first.support >= SUPPORTED) return first
  const wide = index.findEvidence(text, hint, 'wide')
  return wide === near ? first : joinLooks(first, await look(wide))
}

/** The function returned takes an answer's claims in order, any number at a time. */
export function createChecker(
  source: AnswerSources,
  read: Read,
): (claims: readonly string[]) => Promise<Signals> {
  const toStatement = createStatementReader(source.prompt)
  let index: SourceIndex | undefined
  let lastCopy: number | undefined

  async function check(statement: Statement, index: SourceIndex): Promise<Reading[]> {
    // "It is safe" is a copy only where "it" follows the same sentence as in the source.
    const place = index.findCopy(statement.written)
    const isInOrder = lastCopy !== undefined && place === lastCopy + 1
    lastCopy = isInOrder ? place : index.findCopy(statement.text)
    if (lastCopy !== undefined)
      return [statement.isDenied ? { support: 0, contradiction: 1 } : COPIED]
    const parts: Reading[] = []
    for (const text of cutToLength(statement.text, LONGEST_STATEMENT)) {
      parts.push(await readStatement({ ...statement, text }, index, read))
    }
    return parts
  }

  return async (claims) => {
    index ??= await indexSources(source)
    const rows: Signals = []
    for (const claim of claims) rows.push(toSignals(await check(toStatement(claim), index)))
    return rows
  }
}
