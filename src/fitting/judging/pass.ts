import type { Example } from '../../core/example.ts'
import type { Lifecycle } from '../../core/observer.ts'
import type { Resources } from '../../core/resources.ts'
import { type JudgeUsage, noUsage, type Run } from '../../core/scorer.ts'
import { ClaimgateError, LimitError, ScorerError } from '../../errors.ts'
import { type JudgedPart, probeJudge } from '../../scorers/judge/probe.ts'

export type Change = (example: Example) => Example

export interface PassResult {
  /** Adds what was found. Absent when nothing was. */
  change?: Change
  /** Why something is still missing. */
  failure?: string
  /** The example itself is at fault, so the judge may well be working. */
  isUnfit?: boolean
}

/** Something to add to each example of a set, such as scores or a judge's labels. */
export interface Pass {
  /** Who is credited with the change. */
  by: string
  /** What may call the judge. */
  parts: JudgedPart[]
  /** Present when there are scorers to load before the pass, and to close after it. */
  lifecycle?: Lifecycle
  resources: Resources
  isComplete(example: Example): boolean
  examine(example: Example, run: Run): Promise<PassResult>
}

export interface PassSettings<Item> {
  /** Called as soon as an example is done, so that a crash loses only the calls in flight. */
  save(item: Item, change: Change): unknown
  /** Call nothing and save nothing, and estimate the cost. */
  dry?: boolean
  signal?: AbortSignal
  onProgress?: (done: number) => void
}

export interface PassReport {
  examples: number
  changed: number
  /** Those that lacked nothing to begin with. */
  complete: number
  /** Those that still lack something. Some of them may have been changed too. */
  failed: number
  /** The first few distinct causes, each with an example that it befell. */
  reasons: string[]
  usage: JudgeUsage
}

const FEWEST_AT_ONCE = 16
const MOST_REASONS = 5
/** After this many failures in a row, the judge is taken to be down. */
const MOST_IN_A_ROW = 32

/** Enough examples in flight to fill the judge's own bound on calls. */
function examplesAtOnce({ judge }: Resources): number {
  return Math.max(FEWEST_AT_ONCE, (judge && 'concurrency' in judge && judge.concurrency) || 0)
}

async function* numbered<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
): AsyncGenerator<[Item, number]> {
  let position = 0
  for await (const item of items) yield [item, ++position]
}

function asOutcome(error: unknown): PassResult {
  if (error instanceof ScorerError) return { failure: error.message }
  if (error instanceof LimitError) return { failure: error.message, isUnfit: true }
  throw error
}

/** Skips what is complete, so a second run takes up where the first one stopped. */
export async function runPass<Item extends { example: Example }>(
  pass: Pass,
  items: Iterable<Item> | AsyncIterable<Item>,
  { save, dry, signal, onProgress }: PassSettings<Item>,
): Promise<PassReport> {
  const counts = { examples: 0, changed: 0, complete: 0, failed: 0 }
  const usage = noUsage()
  const reasons = new Map<string, string>()
  const stopped = new AbortController()
  const stop = signal ? AbortSignal.any([signal, stopped.signal]) : stopped.signal
  let probed: Promise<void> | undefined
  let inARow = 0

  async function complete(item: Item, name: string): Promise<void> {
    probed ??= dry ? undefined : probeJudge(pass.parts, pass.resources, stop)
    await probed
    await pass.lifecycle?.ready()
    const { change, failure, isUnfit } = await pass
      .examine(item.example, { usage, dry, signal: stop })
      .catch(asOutcome)
      .catch((error: unknown) => {
        if (!(error instanceof ClaimgateError) || stop.aborted) throw error
        throw error.locate(name)
      })
    if (change && !dry) await save(item, change)
    if (change) counts.changed += 1
    if (!isUnfit) inARow = change || failure === undefined ? 0 : inARow + 1
    if (failure === undefined) return
    counts.failed += 1
    if (reasons.size < MOST_REASONS && !reasons.has(failure)) reasons.set(failure, name)
    if (inARow < MOST_IN_A_ROW) return
    throw new ScorerError(
      `Stopped after ${inARow} examples in a row failed. What was paid for is kept. ${failure}`,
    )
  }

  const queue = numbered(items)
  async function work(): Promise<void> {
    for await (const [item, position] of queue) {
      stop.throwIfAborted()
      const { id } = item.example
      if (pass.isComplete(item.example)) counts.complete += 1
      else await complete(item, id === undefined ? `Example ${position}` : `Example "${id}"`)
      counts.examples += 1
      onProgress?.(counts.examples)
    }
  }

  // Every worker is waited for, so that none is still saving when the caller goes on.
  const start = (): Promise<void> => work().catch((error: unknown) => stopped.abort(error))
  await Promise.all(Array.from({ length: examplesAtOnce(pass.resources) }, start))
  await pass.lifecycle?.close()
  stop.throwIfAborted()
  return { ...counts, reasons: [...reasons].map(([cause, name]) => `${name}: ${cause}`), usage }
}
