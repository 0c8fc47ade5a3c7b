import type { Calibration } from '../core/calibration.ts'
import type { Example } from '../core/example.ts'
import type { Gate } from '../core/gate.ts'
import type { PolicySettings } from '../core/policy.ts'
import { spellAsFlag, spellInCode } from '../errors.ts'
import type { InputOptions, Item, Layout } from '../formats/answers/open.ts'
import type { RecordReader } from '../formats/dialects/dialect.ts'
import type { FileOptions } from '../formats/examples.ts'
import type { Reading } from '../formats/fields/reading.ts'
import type { SourcePlace } from '../formats/reports/places.ts'
import type { Tally } from './tally.ts'

// A job, its batches and their results are plain data, since they pass between threads.

/** `tracked` is a Word file's own kind of redline. */
export type Product = 'filtered' | 'redline' | 'tracked' | 'verdicts'

/** The ways in which messages may name an option. */
export const SPELLINGS = { code: spellInCode, flags: spellAsFlag }

/** What holds for a whole run. */
export interface FilterJob {
  calibration: Calibration
  settings: PolicySettings
  /** For answers that do not say. */
  shared: Pick<Example, 'prompt' | 'context' | 'group' | 'features'>
  /** Where each part of the shared context came from. */
  places: SourcePlace[]
  reading: Omit<InputOptions & FileOptions, 'onNotice' | 'openSources' | 'spell'>
  spelling: keyof typeof SPELLINGS
  printsVerdicts: boolean
  keepGoing: boolean
  hasRequests: boolean
}

/** An item, with the request that it answers if it is a line of OpenAI's batch output. */
export type BatchItem = Item & { request?: string }

/** Where some consecutive items stand in a run. */
export interface BatchPlace {
  /** The input's place in the plan. */
  input: number
  path: string
  layout: Layout
  product: Product
  /** How many of the input's items came before. */
  offset: number
  isLast: boolean
}

/** The last batch of an input may be empty. */
export interface ItemBatch extends BatchPlace {
  items: BatchItem[]
}

/** It holds no strings of the batch, which would outlive the young heap while it waits its turn. */
export interface BatchResult extends BatchPlace {
  count: number
  /** The product for these items, in UTF-8 unless it is a Word file. */
  output: Uint8Array<ArrayBuffer>
  /** Their verdicts, if those are printed beside the product. */
  verdicts: string
  tally: Tally
  notices: string[]
  /** The message of the bad input that stopped the batch. `output` is what came before it. */
  failure?: string
}

export type BatchFilter = (batch: ItemBatch) => Promise<BatchResult>

/** The gate and the readers shared by all items of one input. */
export interface InputScope {
  job: FilterJob
  gate: Gate
  layout: Layout
  reading: Reading
  read: RecordReader
}
