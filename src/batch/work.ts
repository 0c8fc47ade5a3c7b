import type { Resources } from '../core/resources.ts'
import { brief, type Verdict } from '../core/verdict.ts'
import { ClaimgateError, InputError } from '../errors.ts'
import { writeRows } from '../formats/answers/rows.ts'
import { createRecordReader } from '../formats/dialects/dialects.ts'
import { withSources } from '../formats/examples.ts'
import { startReading } from '../formats/fields/reading.ts'
import { redlineOf } from '../formats/html/redline.ts'
import { createGate } from '../library.ts'
import type { Job, Place, Task, Work } from './batch.ts'
import { countVerdict, emptyTally, note, type Tally } from './tally.ts'
import { type Desk, type Filtered, filterTask, placeOf } from './tasks.ts'

/** Filters batches, in whichever thread it is made. A calibration that does not match throws here. */
export function createWork(job: Job, resources: Resources): Work {
  const gate = createGate({
    ...job.settings,
    ...resources,
    calibration: job.calibration,
    mode: 'enforce',
  })
  const notices: string[] = []
  let current: { input: number; desk: Desk } | undefined

  function deskFor({ input, path, layout }: Place): Desk {
    if (current?.input !== input) {
      const onNotice = (message: string): void => void notices.push(message)
      const reading = startReading(layout.name, withSources(path, { ...job.reading, onNotice }))
      const read = createRecordReader(reading)
      current = { input, desk: { job, gate, layout, reading, read } }
    }
    return current.desk
  }

  return async ({ tasks, ...place }) => {
    const desk = deskFor(place)
    const { done, failure } = await filterUntilFailure(tasks, desk)
    const tally = emptyTally()
    for (const filtered of done) count(tally, filtered, place.layout.name)
    const products = done.map((filtered, at) => productOf(filtered, place.offset + at, desk))
    return {
      ...place,
      items: tasks.length,
      output: encode(products),
      verdicts: job.printsVerdicts ? done.map(verdictsOf).join('') : '',
      tally,
      notices: notices.splice(0),
      failure,
    }
  }
}

/** Into memory of its own, which can be handed to another thread without a copy. */
function encode(texts: readonly string[]): Uint8Array<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(
    texts.reduce((sum, text) => sum + Buffer.byteLength(text), 0),
  )
  let offset = 0
  for (const text of texts) offset += bytes.write(text, offset)
  return bytes
}

async function filterUntilFailure(
  tasks: readonly Task[],
  desk: Desk,
): Promise<{ done: Filtered[]; failure?: string }> {
  const done: Filtered[] = []
  for (const result of await Promise.allSettled(tasks.map((task) => attempt(task, desk)))) {
    if (result.status === 'rejected') {
      if (result.reason instanceof ClaimgateError) return { done, failure: result.reason.message }
      throw result.reason
    }
    done.push(result.value)
  }
  return { done }
}

async function attempt(task: Task, desk: Desk): Promise<Filtered> {
  try {
    return await filterTask(task, desk)
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    const where = placeOf(task, desk.layout)
    const reason = error.message.startsWith(desk.layout.name)
      ? error.message
      : `${where}: ${error.message}`
    if (!desk.job.keepGoing) throw new InputError(reason)
    return unreadable(where, reason, desk)
  }
}

/** Holds the item's place in the output, and none of its text. */
function unreadable(title: string, reason: string, { job, layout }: Desk): Filtered {
  const text = job.settings.fallback
  const verdict: Verdict = { status: 'withheld', reason, text, kept: 0, removed: 0, claims: [] }
  const write = (): string => {
    if (layout.table) return writeRows([[]], {}, verdict, layout.table)
    return layout.format.startsWith('json') ? JSON.stringify({ claimgate: brief(verdict) }) : ''
  }
  return { parts: [{ title, original: '', verdict }], write, isUnreadable: true }
}

function verdictsOf({ parts }: Filtered): string {
  return parts.map(({ verdict }) => `${JSON.stringify(verdict)}\n`).join('')
}

function productOf(filtered: Filtered, position: number, { job, layout }: Desk): string {
  if (job.product === 'verdicts') return verdictsOf(filtered)
  if (job.product === 'redline') {
    return filtered.parts.map((part) => redlineOf(part.title, part.original, part.verdict)).join('')
  }
  const comma = layout.format === 'json' && position > 0 ? ',\n' : ''
  return comma + filtered.write() + (layout.format === 'jsonl' ? '\n' : '')
}

function count(tally: Tally, { parts, report, isUnreadable }: Filtered, name: string): void {
  tally[report ? 'sections' : 'answers'] += parts.length
  if (isUnreadable) tally.unreadable++
  const isInSections = report !== undefined && parts.length > 1
  for (const { verdict } of parts) countVerdict(tally, verdict, isInSections)
  if (!report) return
  tally.reports++
  if (isInSections) note(tally.wholes, `For the whole of ${name}: ${report.statement}`)
  for (const kind of report.unchecked) note(tally.parts, kind)
  for (const warning of report.warnings) note(tally.warnings, warning)
}
