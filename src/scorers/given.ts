import type { Claim } from '../claims/claim.ts'
import type { Definition, Scorer, Signals } from '../core/scorer.ts'
import { ScorerError } from '../errors.ts'

function missingScore(name: string, claim: Claim, index: number): ScorerError {
  const others = Object.keys(claim.scores ?? {}).filter((other) => other !== name)
  const found = others.length > 0 ? ` (it has ${others.join(', ')})` : ''
  return new ScorerError(
    `Claim ${index + 1} has no score "${name}"${found}. Give every claim ` +
      `"scores": {"${name}": NUMBER}, or fit with a scorer that needs none, such as grounding.`,
  )
}

/** Reads a score that came with the input. Higher must mean more likely true. */
export function createGiven(name: string): Scorer {
  const read = (claims: readonly Claim[]): Signals =>
    claims.map((claim, index) => {
      const score = claim.scores?.[name]
      if (score === undefined || !Number.isFinite(score)) throw missingScore(name, claim, index)
      return [score]
    })

  return {
    fingerprint: { name: `given:${name}`, version: 1 },
    signals: [`given:${name}`],
    fallible: true,
    score: read,
    open: () => read,
  }
}

export const given: Definition<Scorer, 'given:NAME'> = {
  name: 'given:NAME',
  version: 1,
  uses: { ownClaims: true },
  cost: 'cpu',
  create: (_resources, name) => createGiven(name),
}
