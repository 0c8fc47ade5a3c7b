import type { Route } from '../route.ts'
import { auditRoutes } from './audits.ts'
import { batchRoutes } from './batches.ts'
import { calibrationRoutes } from './calibrations.ts'
import { jobRoutes } from './jobs.ts'
import { keyRoutes } from './keys.ts'
import { policyRoutes } from './policies.ts'
import { exampleRoutes, setRoutes } from './sets.ts'

export const ROUTES: readonly Route[] = [
  ...batchRoutes,
  ...setRoutes,
  ...exampleRoutes,
  ...policyRoutes,
  ...calibrationRoutes,
  ...auditRoutes,
  ...jobRoutes,
  ...keyRoutes,
]
