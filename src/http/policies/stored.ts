import { findPolicy, policyRevisions } from '../../store/policies.ts'
import type { Store } from '../../store/store.ts'
import type { PolicySource } from './served.ts'

export function storedPolicies(store: Store): PolicySource {
  return { revisions: () => policyRevisions(store), find: (name) => findPolicy(store, name) }
}
