import type { Claim } from '../../claims/claim.ts'
import type { Definition, Scorer, Signals } from '../../core/scorer.ts'
import { claimTokens } from '../lexical/claim-tokens.ts'
import {
  contradiction,
  passageShare,
  phraseShare,
  supportScore,
  wordShare,
} from '../lexical/formula.ts'
import { Source, withSource } from '../lexical/source.ts'
import { Support } from '../lexical/support.ts'

const LOGARITHMS = Float64Array.from({ length: 64 }, (_, count) => Math.log1p(count))

/** The tenth of anything says less than the first. */
export function damped(count: number): number {
  return count < LOGARITHMS.length ? LOGARITHMS[count] : Math.log1p(count)
}

export const SIGNALS = [
  'grounding',
  'words',
  'phrases',
  'passage',
  'missing',
  'scattered',
  'missingInRuns',
  'missingInLists',
  'endsMissing',
  'numbers',
  'numbersMissing',
  'numbersMoved',
  'times',
  'hours',
  'names',
  'namesMissing',
  'contradiction',
  'fields',
  'fieldsOpposed',
  'fieldsUnknown',
  'fieldsUnbacked',
  'framing',
  'sourceStructure',
  'sourceSize',
]

/** In the order of `SIGNALS`. */
export function signalsOf(support: Support, structure: number, size: number): number[] {
  return [
    supportScore(support),
    wordShare(support),
    phraseShare(support),
    passageShare(support),
    damped(support.words - support.found),
    damped(support.found - support.inTwoPassages),
    damped(support.missingInRuns),
    damped(support.missingInLists),
    Number(support.endsMissing),
    damped(support.numbers),
    damped(support.numbersMissing),
    damped(support.numbersMoved),
    damped(support.times),
    support.hours,
    damped(support.names),
    damped(support.namesMissing),
    contradiction(support),
    damped(support.fields),
    damped(support.fieldsOpposed),
    damped(support.fieldsUnknown),
    damped(support.fieldsUnbacked),
    damped(support.framing),
    structure,
    damped(size),
  ]
}

function compare(claims: readonly Claim[], source: Source): Signals {
  return claims.map(({ text }) =>
    signalsOf(new Support(claimTokens(text), source), source.structure, source.tokens.count),
  )
}

/** Stored calibrations name this version, so its signals must never change. */
export function createGrounding1(): Scorer {
  return {
    fingerprint: { name: 'grounding', version: 1 },
    signals: SIGNALS,
    fallible: false,
    score: (claims, { prompt, context }) =>
      withSource([context, prompt], (source) => compare(claims, source)),
    open({ prompt, context }) {
      const source = new Source().load([context, prompt])
      return (claims) => compare(claims, source)
    },
  }
}

export const grounding1: Definition<Scorer, 'grounding'> = {
  name: 'grounding',
  version: 1,
  uses: { sources: true },
  cost: 'cpu',
  create: createGrounding1,
}
