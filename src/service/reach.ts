import { ClaimgateError } from '../errors.ts'

export const DEFAULT_POLICY = 'default'

/** The demonstration that `serve --example` makes. Nobody's traffic goes to it. */
export const EXAMPLE_POLICY = 'example'

/** What a key may touch. */
export interface Reach {
  /** Its default comes first. Absent for a key that may use every policy. */
  policies?: readonly string[]
}

/** The caller is known, and may not do this. */
export class PermissionError extends ClaimgateError {
  override name = 'PermissionError'
  override readonly code = 'permission_denied'
}

export function mayUse({ policies }: Reach, policy: string): boolean {
  return !policies || policies.includes(policy)
}

/** The policy that was named, or the key's default. A refusal is the same whether or not it exists. */
export function choosePolicy(reach: Reach = {}, named?: string): string {
  if (!named) return reach.policies?.[0] ?? DEFAULT_POLICY
  if (mayUse(reach, named)) return named
  throw new PermissionError(
    `This key may not use that policy. Name one of its own: ${reach.policies?.join(', ')}.`,
  )
}
