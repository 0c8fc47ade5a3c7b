import { afterAll, beforeAll } from 'vitest'
import type { Store } from '../../../src/store/store.ts'
import { openTestStore } from '../../support/database.ts'
import { describeCapture } from './capture.ts'
import { describeWatching } from './watching.ts'

let store: Store
beforeAll(async () => {
  store = await openTestStore()
})
afterAll(() => store.close())

describeCapture(() => store)
describeWatching(() => store)
