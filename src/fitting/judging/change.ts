import type { Claim } from '../../claims/claim.ts'
import type { Example, ExampleClaim } from '../../core/example.ts'
import type { Change } from './pass.ts'

/** Everything that the judge saw. */
function wordsOf({ prompt, context, reference, response }: Example): string {
  return JSON.stringify([prompt, context, reference, response].map((text) => text ?? ''))
}

function haveSameTexts(first: readonly Claim[], second: readonly Claim[]): boolean {
  return first.length === second.length && first.every(({ text }, at) => text === second[at].text)
}

/**
 * Updates each of `claims`, which an example without claims is given first. The change may meet a
 * later version of the example: it keeps that version's labels, and leaves it alone if its text differs.
 */
export function changeClaims(
  examined: Example,
  claims: readonly Claim[],
  update: (claim: ExampleClaim, index: number) => ExampleClaim,
): Change {
  return (example) => {
    const current = example.claims ?? claims.map(({ text, span }) => ({ text, span }))
    if (wordsOf(example) !== wordsOf(examined) || !haveSameTexts(current, claims)) return example
    return { ...example, claims: current.map(update) }
  }
}
