import type { Method } from '../../core/method.ts'
import { attention } from './attention.ts'
import { clustered, doubleConformal, pooledCdf, repeatedSubsample, subsample } from './clusters.ts'
import { federated } from './federated.ts'
import { janet } from './janet.ts'
import { local } from './local.ts'
import { turnBudget } from './turn-budget.ts'

export const dependentMethods: Record<string, Method> = {
  clustered,
  subsample,
  'repeated-subsample': repeatedSubsample,
  'pooled-cdf': pooledCdf,
  'double-conformal': doubleConformal,
  'turn-budget': turnBudget,
  janet,
  federated,
  local,
  attention,
}
