import type { WriteOptions } from '../claims/write/options.ts'
import type { Example } from '../core/example.ts'
import type { Gate } from '../core/gate.ts'
import { withoutShadow } from '../core/policy.ts'
import type { Resources } from '../core/resources.ts'
import { brief, type Verdict } from '../core/verdict.ts'
import { ClaimgateError, InputError } from '../errors.ts'
import type { Layout } from '../formats/answers/open.ts'
import { writeExample, writeRecord } from '../formats/answers/record.ts'
import { writeRows } from '../formats/answers/rows.ts'
import { createRecordReader } from '../formats/dialects/dialects.ts'
import { withSources } from '../formats/examples.ts'
import { finishExample } from '../formats/fields/example.ts'
import { startReading } from '../formats/fields/reading.ts'
import { type JsonObject, parseRecord } from '../formats/json/records.ts'
import type { Document } from '../formats/reports/document.ts'
import { createGate } from '../library.ts'
import {
  type BatchFilter,
  type BatchItem,
  type BatchPlace,
  type FilterJob,
  type InputScope,
  SPELLINGS,
} from './job.ts'
import { filterDocument, locateAt } from './report.ts'
import { createReviewer, type Reviewer } from './review.ts'
import { countItem, emptyTally, type FilteredItem, type FilteredPart } from './tally.ts'

type Of<Kind extends BatchItem['kind']> = Extract<BatchItem, { kind: Kind }>

export function locateItem(item: BatchItem, { name }: Layout): string {
  if (item.kind === 'document' || item.kind === 'file') return name
  return item.kind === 'record' ? `${name}, line ${item.line}` : item.where
}

export async function filterItem(item: BatchItem, scope: InputScope): Promise<FilteredItem> {
  if (item.kind === 'record') return filterRecord(item, scope)
  if (item.kind === 'gathered') return filterGathered(item, scope)
  const { job, gate, layout } = scope
  const setting = { ...job.shared, id: layout.name }
  const document = await openReport(item, layout.name, gate.planWriting(job.shared.prompt))
  return filterDocument(document, setting, gate, SPELLINGS[job.spelling])
}

/** The parsers of reports are large, and most runs meet none. */
async function openReport(
  item: Of<'document' | 'file'>,
  name: string,
  writing: WriteOptions,
): Promise<Document<string | Uint8Array>> {
  if (item.kind === 'file') {
    const { openOfficeFile } = await import('../formats/reports/office.ts')
    return openOfficeFile(item.bytes, item.format, name, writing)
  }
  const { openDocument } = await import('../formats/reports/document.ts')
  return openDocument(item.text, item.format, name, writing)
}

/** An answer's own prompt, group and features stand. Sources of the run add to its own. */
function withShared(example: Example, { shared }: FilterJob): Example {
  return {
    ...example,
    prompt: example.prompt || shared.prompt,
    group: example.group ?? shared.group,
    features: shared.features ? { ...shared.features, ...example.features } : example.features,
    context: [example.context, shared.context].filter(Boolean).join('\n\n') || undefined,
  }
}

async function check(
  example: Example,
  where: string,
  { gate, job }: InputScope,
): Promise<FilteredPart> {
  const asked = withShared(example, job)
  return {
    asked,
    title: example.id ?? where,
    original: example.response || (example.claims ?? []).map(({ text }) => text).join('\n\n'),
    verdict: await gate.filter(asked).catch(locateAt(where)),
  }
}

function isBatchLine(record: JsonObject): boolean {
  const hasEnvelope = typeof record.response === 'object' || 'error' in record || 'body' in record
  return 'custom_id' in record && hasEnvelope && typeof record.response !== 'string'
}

async function filterRecord(item: Of<'record'>, scope: InputScope): Promise<FilteredItem> {
  const { reading, layout } = scope
  const where = locateItem(item, layout)
  const source = { record: parseRecord(item, layout.name), text: item.text }
  if (isBatchLine(source.record)) {
    const { filterBatchLine } = await import('./openai-batch.ts')
    return filterBatchLine(source, item.request, scope).catch(locateAt(where))
  }
  const { fields, isWhole } = await scope.read(source.record, where)
  if (!isWhole) {
    throw new InputError(`${where}: one claim among whole answers. Put it in a "claims" list.`)
  }
  const example = finishExample(fields, where, reading)
  const part = await check(example, where, scope)
  return { parts: [part], write: () => writeRecord(source, example, part.verdict, reading) }
}

async function filterGathered(item: Of<'gathered'>, scope: InputScope): Promise<FilteredItem> {
  const { where, fields, rows } = item
  const { table } = scope.layout
  const example = finishExample(fields, where, scope.reading)
  const part = await check(example, where, scope)
  const write = (): string =>
    rows && table
      ? writeRows(rows, example, part.verdict, table, scope.reading)
      : writeExample(example, part.verdict)
  return { parts: [part], write }
}

/** Filters batches, in whichever thread it is made. */
export function createBatchFilter(job: FilterJob, gate: Gate): BatchFilter {
  const spell = SPELLINGS[job.spelling]
  const reviewer = createReviewer({ text: job.shared.context ?? '', places: job.places })
  const notices: string[] = []
  let current: { input: number; scope: InputScope } | undefined

  function openScope({ input, path, layout }: BatchPlace): InputScope {
    if (current?.input !== input) {
      const onNotice = (message: string): void => void notices.push(message)
      const reading = startReading(
        layout.name,
        withSources(path, { ...job.reading, onNotice, spell, ignoresLabels: true }),
      )
      const read = createRecordReader(reading)
      current = { input, scope: { job, gate, layout, reading, read } }
    }
    return current.scope
  }

  return async ({ items, ...place }) => {
    const scope = openScope(place)
    const { done, failure } = await filterUntilFailure(items, scope)
    const tally = emptyTally()
    for (const filtered of done) countItem(tally, filtered, place.layout.name)
    const products = await writeProducts(done, place, reviewer)
    return {
      ...place,
      count: items.length,
      output: encode(products),
      verdicts: job.printsVerdicts ? done.map(writeVerdicts).join('') : '',
      tally,
      notices: notices.splice(0),
      failure,
    }
  }
}

/** Into memory of its own, which can be handed to another thread without a copy. */
function encode(products: readonly (string | Uint8Array)[]): Uint8Array<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(
    products.reduce((sum, product) => sum + Buffer.byteLength(product), 0),
  )
  let offset = 0
  for (const product of products) {
    if (typeof product === 'string') offset += bytes.write(product, offset)
    else {
      bytes.set(product, offset)
      offset += product.length
    }
  }
  return bytes
}

async function filterUntilFailure(
  items: readonly BatchItem[],
  scope: InputScope,
): Promise<{ done: FilteredItem[]; failure?: string }> {
  const done: FilteredItem[] = []
  for (const result of await Promise.allSettled(items.map((item) => attempt(item, scope)))) {
    if (result.status === 'rejected') {
      if (!(result.reason instanceof ClaimgateError)) throw result.reason
      return { done, failure: result.reason.describe(SPELLINGS[scope.job.spelling]) }
    }
    done.push(result.value)
  }
  return { done }
}

async function attempt(item: BatchItem, scope: InputScope): Promise<FilteredItem> {
  try {
    return await filterItem(item, scope)
  } catch (error) {
    if (!(error instanceof InputError && scope.job.keepGoing)) throw error
    const reason = error.describe(SPELLINGS[scope.job.spelling])
    return unreadable(locateItem(item, scope.layout), reason, scope)
  }
}

/** Holds the item's place in the output, and none of its text. */
function unreadable(
  title: string,
  reason: string,
  { gate, layout, reading }: InputScope,
): FilteredItem {
  const text = gate.chooseFallback('')
  const verdict: Verdict = { status: 'withheld', reason, text, kept: 0, removed: 0, claims: [] }
  const write = (): string => {
    if (layout.table) return writeRows([[]], {}, verdict, layout.table, reading)
    return layout.format.startsWith('json') ? JSON.stringify({ claimgate: brief(verdict) }) : ''
  }
  return { parts: [{ title, original: '', verdict }], write, isUnreadable: true }
}

function writeVerdicts({ parts }: FilteredItem): string {
  return parts.map(({ verdict }) => `${JSON.stringify(verdict)}\n`).join('')
}

async function writeProducts(
  items: readonly FilteredItem[],
  { product, layout: { name, format }, offset }: BatchPlace,
  reviewer: Reviewer,
): Promise<(string | Uint8Array)[]> {
  if (product === 'verdicts') return items.map(writeVerdicts)
  if (product === 'redline')
    return Promise.all(items.map((item) => reviewer.writeRedline(item, name)))
  if (product === 'tracked') return items.map((item) => reviewer.trackChanges(item, name) ?? '')
  return items.flatMap((item, at) => [
    format === 'json' && offset + at > 0 ? ',\n' : '',
    item.write(),
    format === 'jsonl' ? '\n' : '',
  ])
}

/** Files are filtered even under a policy in shadow mode. A calibration that does not match throws. */
export async function openGate(
  { settings, calibration }: FilterJob,
  resources: Resources,
): Promise<Gate> {
  const gate = createGate({
    ...settings,
    ...resources,
    calibration,
    mode: withoutShadow(settings.mode),
  })
  await gate.ready()
  return gate
}
