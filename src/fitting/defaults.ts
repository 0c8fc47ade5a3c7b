import type { Example, ExampleClaim } from '../core/example.ts'

/** Every score that all claims carry, else `grounding`. */
export function defaultScorers(examples: readonly Example[]): string[] {
  // An example with no claims has no scores either.
  const claims = examples.flatMap(
    (example): Pick<ExampleClaim, 'scores'>[] => example.claims ?? [{}],
  )
  const shared = Object.keys(claims[0]?.scores ?? {})
    .filter((name) => claims.every(({ scores }) => scores?.[name] !== undefined))
    .sort()
  return shared.length > 0 ? shared.map((name) => `given:${name}`) : ['grounding']
}

/** Scores and spanless labels belong to the input's own claims, so those must not be split anew. */
export function defaultSplitter(examples: readonly Example[], scorers: readonly string[]): string {
  const needsOwnClaims =
    scorers.some((name) => name.startsWith('given:')) ||
    examples.some(({ claims }) => claims?.some(({ span }) => span === undefined))
  return needsOwnClaims ? 'given' : 'sentences'
}
