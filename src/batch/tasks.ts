import type { Example } from '../core/example.ts'
import type { Gate } from '../core/gate.ts'
import type { Verdict } from '../core/verdict.ts'
import { InputError } from '../errors.ts'
import type { Layout } from '../formats/answers/open.ts'
import { writeExample, writeRecord } from '../formats/answers/record.ts'
import { writeRows } from '../formats/answers/rows.ts'
import type { RecordReader } from '../formats/dialects/dialect.ts'
import { finishExample } from '../formats/fields/example.ts'
import type { Reading } from '../formats/fields/reading.ts'
import { type JsonObject, parseRecord } from '../formats/json/records.ts'
import { filterReport } from './report.ts'
import type { Job, Task } from './batch.ts'

/** What is at hand for the items of one input. */
export interface Desk {
  job: Job
  gate: Gate
  layout: Layout
  reading: Reading
  read: RecordReader
}

/** An answer, a section of a report, or a choice of a completion. */
export interface Part {
  title: string
  original: string
  verdict: Verdict
}

export interface Filtered {
  parts: Part[]
  /** The item in its own format, less what was removed. */
  write(): string
  report?: { statement: string; unchecked: string[]; warnings: string[] }
  isUnreadable?: boolean
}

type Of<Kind extends Task['kind']> = Extract<Task, { kind: Kind }>

export function placeOf(task: Task, { name }: Layout): string {
  if (task.kind === 'document') return name
  return task.kind === 'record' ? `${name}, line ${task.line}` : task.where
}

export function filterTask(task: Task, desk: Desk): Promise<Filtered> {
  if (task.kind === 'document') return filterDocument(task, desk)
  return task.kind === 'record' ? filterRecord(task, desk) : filterGathered(task, desk)
}

/** An answer's own prompt, group and features stand. Sources from the flags add to its own. */
function withShared(example: Example, { shared }: Job): Example {
  return {
    ...example,
    prompt: example.prompt || shared.prompt,
    group: example.group ?? shared.group,
    features: shared.features ? { ...shared.features, ...example.features } : example.features,
    context: [example.context, shared.context].filter(Boolean).join('\n\n') || undefined,
  }
}

async function check(example: Example, where: string, { gate, job }: Desk): Promise<Part> {
  return {
    title: example.id ?? where,
    original: example.response || (example.claims ?? []).map(({ text }) => text).join('\n\n'),
    verdict: await gate.filter(withShared(example, job)),
  }
}

function isBatchLine(record: JsonObject): boolean {
  const hasEnvelope = typeof record.response === 'object' || 'error' in record || 'body' in record
  return 'custom_id' in record && hasEnvelope && typeof record.response !== 'string'
}

async function filterRecord(task: Of<'record'>, desk: Desk): Promise<Filtered> {
  const { reading, layout } = desk
  const where = placeOf(task, layout)
  const source = { record: parseRecord(task, layout.name), text: task.text }
  if (isBatchLine(source.record)) {
    const { filterBatchLine } = await import('./openai-batch.ts')
    return filterBatchLine(source, task.request, desk)
  }
  const { fields, isWhole } = await desk.read(source.record, where)
  if (!isWhole) {
    throw new InputError(`${where}: one claim among whole answers. Put it in a "claims" list.`)
  }
  const example = finishExample(fields, where, reading)
  const part = await check(example, where, desk)
  return { parts: [part], write: () => writeRecord(source, example, part.verdict, reading) }
}

async function filterGathered(task: Of<'gathered'>, desk: Desk): Promise<Filtered> {
  const { where, fields, rows } = task
  const { table } = desk.layout
  const example = finishExample(fields, where, desk.reading)
  const part = await check(example, where, desk)
  const write = (): string =>
    rows && table
      ? writeRows(rows, example, part.verdict, table)
      : writeExample(example, part.verdict)
  return { parts: [part], write }
}

async function filterDocument({ text, format }: Of<'document'>, desk: Desk): Promise<Filtered> {
  const { job, gate, layout } = desk
  const { openDocument } = await import('../formats/reports/document.ts')
  const document = openDocument(text, format, layout.name)
  const report = await filterReport(document.text, { ...job.shared, id: layout.name }, gate)
  const { sections, whole, warnings } = report
  const parts = sections.map(({ span, verdict }, index) => {
    const place = { file: layout.name, section: index + 1, sections: sections.length, span }
    return {
      title: `Section ${index + 1} of ${sections.length}`,
      original: document.text.slice(...span),
      verdict: { ...verdict, report: { ...place, guarantee: whole, warnings } },
    }
  })
  return {
    parts,
    write: () => document.write(report, job.settings.fallback),
    report: { statement: whole.statement, unchecked: document.unchecked, warnings },
  }
}
