import type { Span } from '../../claims/claim.ts'
import type { Example } from '../../core/example.ts'
import type { Verdict } from '../../core/verdict.ts'

/** Where a claim of the input stands in the filtered text, if it stands there word for word. */
export interface Survivor {
  span?: Span
}

/** For each of the input's own claims, in order: undefined unless it is still in the answer. */
export function survivorsOf({ claims = [] }: Example, verdict: Verdict): (Survivor | undefined)[] {
  if (verdict.status === 'withheld') return claims.map(() => undefined)
  const removed = new Set(verdict.claims.filter(({ kept }) => !kept).map(({ text }) => text))
  let from = 0
  return claims.map(({ text }, index) => {
    const own = verdict.claims[index]?.text === text ? verdict.claims[index] : undefined
    if (own ? !own.kept : removed.has(text)) return undefined
    const next = verdict.text.indexOf(text, from)
    const start = next >= 0 ? next : verdict.text.indexOf(text)
    if (start < 0) return own || verdict.status === 'unchecked' ? {} : undefined
    from = start + text.length
    return { span: [start, from] }
  })
}

/** The example less what was removed. Its samples go too, since nothing has checked them. */
export function filteredExample(example: Example, verdict: Verdict): Example {
  const { samples: _samples, errors: _errors, ...rest } = example
  const survivors = survivorsOf(example, verdict)
  const claims = example.claims?.flatMap((claim, index) => {
    const survivor = survivors[index]
    return survivor ? [{ ...claim, span: claim.span && survivor.span }] : []
  })
  return { ...rest, response: verdict.text, claims }
}
