import { afterAll, beforeAll } from 'vitest'
import type { Store } from '../../../src/store/store.ts'
import { openTestStore } from '../../support/database.ts'
import { describeAccess } from './suite/access.ts'
import { describeBatches } from './suite/batches.ts'
import { describeCalibrations } from './suite/calibrations.ts'
import { describeJobs } from './suite/jobs.ts'
import { describeReach } from './suite/reach.ts'
import { describeSets } from './suite/sets.ts'

// One file for the whole suite, since creating a database takes seconds.
let store: Store
beforeAll(async () => {
  store = await openTestStore()
})
afterAll(() => store.close())

for (const define of [
  describeAccess,
  describeSets,
  describeCalibrations,
  describeJobs,
  describeBatches,
  describeReach,
]) {
  define(() => store)
}
