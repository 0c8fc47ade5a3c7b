import { ClaimgateError, InputError } from '../../errors.ts'
import { writeRows } from '../../formats/answers/rows.ts'
import { createRecordReader } from '../../formats/dialects/dialects.ts'
import { withSources } from '../../formats/examples.ts'
import { startReading } from '../../formats/fields/reading.ts'
import { redlineOf } from '../../formats/html/redline.ts'
import { brief, type Verdict } from '../../gate/verdict.ts'
import type { Resources } from '../../scoring/resources.ts'
import type { Batch, Job, Outcome, Task, Work } from './batch.ts'
import { createOfflineGate } from './offline-gate.ts'
import { countVerdict, emptyTally, note, type Tally } from './tally.ts'
import { type Desk, type Filtered, filterTask, placeOf } from './tasks.ts'

/** Filters batches, in whichever thread it is made. A calibration that does not match throws here. */
export function createWork(job: Job, resources: Resources): Work {
  const gate = createOfflineGate(job, resources)
  const notices: string[] = []
  let current: { input: number; desk: Desk } | undefined

  function deskFor({ input, path, layout }: Batch): Desk {
    if (current?.input !== input) {
      const onNotice = (message: string): void => void notices.push(message)
      const reading = startReading(layout.name, withSources(path, { ...job.reading, onNotice }))
      const read = createRecordReader(reading)
      current = { input, desk: { job, gate, layout, reading, read } }
    }
    return current.desk
  }

  return async (batch) => {
    const desk = deskFor(batch)
    const results = await Promise.allSettled(batch.tasks.map((task) => attempt(task, desk)))
    const outcome: Outcome = { output: '', verdicts: '', tally: emptyTally(), notices: [] }
    for (const [index, result] of results.entries()) {
      if (result.status === 'fulfilled') add(outcome, result.value, batch.offset + index, desk)
      else if (result.reason instanceof ClaimgateError) outcome.failure = result.reason.message
      else throw result.reason
      if (outcome.failure) break
    }
    return { ...outcome, notices: notices.splice(0) }
  }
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

function add(outcome: Outcome, filtered: Filtered, position: number, desk: Desk): void {
  const { product, printsVerdicts } = desk.job
  const { parts } = filtered
  count(outcome.tally, filtered, desk.layout.name)
  if (product === 'verdicts' || printsVerdicts) {
    const lines = parts.map(({ verdict }) => `${JSON.stringify(verdict)}\n`).join('')
    outcome[printsVerdicts ? 'verdicts' : 'output'] += lines
  }
  if (product === 'redline') {
    outcome.output += parts
      .map((part) => redlineOf(part.title, part.original, part.verdict))
      .join('')
  } else if (product === 'filtered') {
    const { format } = desk.layout
    const comma = format === 'json' && position > 0 ? ',\n' : ''
    outcome.output += comma + filtered.write() + (format === 'jsonl' ? '\n' : '')
  }
}

function count(tally: Tally, { parts, report, isUnreadable }: Filtered, name: string): void {
  tally[report ? 'sections' : 'answers'] += parts.length
  if (isUnreadable) tally.unreadable++
  for (const { verdict } of parts) countVerdict(tally, verdict)
  if (!report) return
  tally.reports++
  if (parts.length > 1) note(tally.wholes, `For the whole of ${name}: ${report.statement}`)
  for (const kind of report.unchecked) note(tally.parts, kind)
  for (const warning of report.warnings) note(tally.warnings, warning)
}
