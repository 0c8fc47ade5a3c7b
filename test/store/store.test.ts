import { afterAll, beforeAll, describe } from 'vitest'
import type { Store } from '../../src/store/store.ts'
import { engines } from '../support/database.ts'
import { describeExamples } from './suite/examples.ts'
import { describePolicies } from './suite/policies.ts'
import { describeQueue } from './suite/queue.ts'

// One file for the whole suite, since creating a PGlite takes seconds.
describe.each(engines)('$name', ({ open }) => {
  let store: Store
  beforeAll(async () => {
    store = await open()
  })
  afterAll(() => store.close())

  describeExamples(() => store)
  describePolicies(() => store)
  describeQueue(() => store)
})
