import type { Example, ExampleClaim } from '../core/example.ts'
import { csvLine } from './table/write.ts'

export const EXPORT_TYPES = {
  jsonl: 'application/x-ndjson; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
} as const

export type ExportFormat = keyof typeof EXPORT_TYPES

const ANSWER_COLUMNS = [
  'id',
  'prompt',
  'response',
  'context',
  'samples',
  'reference',
  'group',
  'model',
  'conversation',
  'turn',
  'user',
  'features',
  'labelledBy',
  'putOff',
  'errors',
] as const satisfies (keyof Example)[]

const CLAIM_COLUMNS = [
  'span',
  'label',
  'judge',
  'scores',
  'errorTypes',
] as const satisfies (keyof ExampleClaim)[]

/** Writes examples in a form that the readers take back, one piece of text for each. */
export async function* writeExamples(
  examples: Iterable<Example> | AsyncIterable<Example>,
  format: ExportFormat,
): AsyncGenerator<string> {
  // Without the mark, Excel takes UTF-8 for a code page.
  if (format === 'csv') yield `\ufeff${csvLine([...ANSWER_COLUMNS, 'claim', ...CLAIM_COLUMNS])}`
  let position = 0
  for await (const example of examples) {
    position++
    if (format === 'jsonl') yield `${JSON.stringify(example)}\n`
    // Rows are joined by their id or their response, so an answer needs one of the two.
    else yield rowsOf(example.response ? example : { ...example, id: example.id ?? `#${position}` })
  }
}

function cellOf(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? '')
}

function rowsOf(example: Example): string {
  const answer = ANSWER_COLUMNS.map((column) => cellOf(example[column]))
  const claims = (example.claims ?? []).map((claim) => [
    claim.text,
    ...CLAIM_COLUMNS.map((column) => cellOf(claim[column])),
  ])
  const noClaim = ['', ...CLAIM_COLUMNS.map(() => '')]
  return (claims.length > 0 ? claims : [noClaim])
    .map((claim) => csvLine([...answer, ...claim]))
    .join('')
}
