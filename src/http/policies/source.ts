import type { Calibration } from '../../core/calibration.ts'
import type { PolicySettings } from '../../core/policy.ts'
import type { Policy } from '../../monitoring/adapting.ts'

export const DEFAULT_POLICY = 'default'

/** Where policies come from: the database, or one calibration file. */
export interface PolicySource {
  /** Every policy's name, with a number that changes whenever the policy does. */
  revisions(): Promise<ReadonlyMap<string, number>>
  find(name: string): Promise<Policy | undefined>
}

/** Serves one calibration as the policy `default`. */
export function singlePolicy(calibration: Calibration, settings: PolicySettings): PolicySource {
  const policy = { name: DEFAULT_POLICY, settings, calibration }
  return {
    revisions: async () => new Map([[policy.name, 1]]),
    find: async (name) => (name === policy.name ? policy : undefined),
  }
}
