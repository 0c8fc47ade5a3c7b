import type { Claim } from '../claims/claim.ts'
import type { Definition, Scorer, Signals } from '../core/scorer.ts'

function open(): (claims: readonly Claim[]) => Signals {
  let seen = 0
  return (claims) => claims.map(() => [1 / ++seen])
}

/** Scores the nth claim 1/n: models tend to say first what they know best. */
export function createPosition(): Scorer {
  return {
    fingerprint: { name: 'position', version: 1 },
    signals: ['position'],
    fallible: false,
    score: (claims) => open()(claims),
    open,
  }
}

export const position: Definition<Scorer, 'position'> = {
  name: 'position',
  version: 1,
  uses: {},
  cost: 'cpu',
  create: createPosition,
}
