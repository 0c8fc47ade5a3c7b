import type { ExampleClaim } from '../../core/example.ts'
import { InputError } from '../../errors.ts'
import type { Label } from '../fields/labels.ts'
import type { Reading } from '../fields/reading.ts'
import type { JsonObject } from '../json/records.ts'
import { locateMark, type Mark } from './marks.ts'

/** What annotators said of one response, in whichever tool. */
export interface Judgement {
  regions: { mark: Mark; label: Label }[]
  /** Of the whole response. */
  choice: Label
  /** Whether a choice was made, even one that means "not known". */
  hasChoice: boolean
}

/** False if anyone says so: doubt must never count as support. */
export function jointLabel(labels: readonly Label[]): Label {
  return labels.includes(false) ? false : labels.find(Boolean)
}

/** Filtering needs no labels, so there a label that cannot be read stops nothing. */
export function unlessIgnored<Result>(
  { options }: Reading,
  read: () => Result,
): Result | undefined {
  try {
    return read()
  } catch (error) {
    if (options.ignoresLabels && error instanceof InputError) return undefined
    throw error
  }
}

/** The `claims` or the `errors` of a response. A judgement that marks nothing finds no error. */
export function labelResponse(
  response: string,
  { regions, choice, hasChoice }: Judgement,
  where: string,
  reading: Reading,
): JsonObject {
  const claims = new Map<string, ExampleClaim>()
  for (const { mark, label } of regions) {
    const span = locateMark(response, mark, where, reading)
    if (claims.get(span.join())?.label === false) continue
    claims.set(span.join(), { text: response.slice(...span), span, label })
  }
  const marked = [...claims.values()].sort((a, b) => (a.span?.[0] ?? 0) - (b.span?.[0] ?? 0))
  if (marked.some(({ label }) => label !== false)) return { claims: marked }
  if (marked.length > 0) return { errors: marked.map(({ span }) => span) }
  if (choice === undefined && hasChoice) return {}
  return { errors: choice === false ? [[0, response.length]] : [] }
}
