import type { Calibration } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import type { PolicySettings } from '../core/policy.ts'
import type { InputOptions, Item, Layout } from '../formats/answers/open.ts'
import type { FileOptions } from '../formats/examples.ts'
import type { Product } from './plan.ts'
import type { Tally } from './tally.ts'

// Everything here is plain data, since it passes between threads.

/** What holds for a whole run. */
export interface Job {
  calibration: Calibration
  settings: PolicySettings
  /** From the flags, for answers that do not say. */
  shared: Pick<Example, 'prompt' | 'context' | 'group' | 'features'>
  reading: Omit<InputOptions & FileOptions, 'onNotice' | 'openSources'>
  product: Product
  printsVerdicts: boolean
  keepGoing: boolean
  hasRequests: boolean
}

/** An item, with the request that it answers if it is a line of OpenAI's batch output. */
export type Task = Item & { request?: string }

/** Where some consecutive items stand in a run. */
export interface Place {
  /** The input's place in the plan. */
  input: number
  path: string
  layout: Layout
  /** How many of the input's items came before. */
  offset: number
  isLast: boolean
}

/** The last batch of an input may be empty. */
export interface Batch extends Place {
  tasks: Task[]
}

/** It holds no strings of the batch, which would outlive the young heap while it waits its turn. */
export interface Outcome extends Place {
  items: number
  /** The product for these items, in UTF-8. */
  output: Uint8Array<ArrayBuffer>
  /** Their verdicts, if those are printed beside the product. */
  verdicts: string
  tally: Tally
  notices: string[]
  /** The message of the bad input that stopped the batch. `output` is what came before it. */
  failure?: string
}

export type Work = (batch: Batch) => Promise<Outcome>
