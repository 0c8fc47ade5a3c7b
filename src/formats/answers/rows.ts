import type { Example } from '../../core/example.ts'
import type { Verdict } from '../../core/verdict.ts'
import type { Column } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { readTexts } from '../fields/texts.ts'
import { isBlank } from '../table/row.ts'
import { csvLine } from '../table/write.ts'
import { filteredExample, type Survivor, survivorsOf } from './kept.ts'
import { rewriteWrapped } from './wrapped.ts'

/** What it takes to write a table back. */
export interface TableLayout {
  headers: string[]
  columns: Column[]
  delimiter: string
}

const ADDED: Record<string, (verdict: Verdict) => string> = {
  claimgate_status: ({ status }) => status,
  claimgate_kept: ({ kept }) => String(kept),
  claimgate_removed: ({ removed }) => String(removed),
  claimgate_note: ({ reason, guarantee, warnings = [] }) =>
    [reason ?? guarantee?.statement ?? '', ...warnings].join(' '),
}
const OF_A_CLAIM = /^(claim|label|judge|span|start|end|scores|score:.*|errorTypes)$/

function lineOf(cells: readonly string[], added: string[], layout: TableLayout): string {
  // A table that was filtered before has our columns already.
  const own = layout.headers.flatMap((header, index) =>
    Object.hasOwn(ADDED, header) ? [] : [cells[index] ?? ''],
  )
  return csvLine([...own, ...added], layout.delimiter)
}

export function writeHeader(layout: TableLayout): string {
  return lineOf(layout.headers, Object.keys(ADDED), layout)
}

/** An answer's rows, less those of its removed claims. One row always stays, for the verdict. */
export function writeRows(
  rows: readonly string[][],
  example: Example,
  verdict: Verdict,
  layout: TableLayout,
  reading: Reading,
): string {
  const added = Object.values(ADDED).map((cellOf) => cellOf(verdict))
  const hasClaimRows = layout.columns.some(({ field }) => /^(claim|span|start)$/.test(field))
  const answer: Record<string, string> = {
    response: verdict.text,
    claims: JSON.stringify(filteredExample(example, verdict).claims) ?? '',
    errors: '',
    samples: '',
  }
  const write = (row: readonly string[], values: Record<string, string>): string => {
    const cells = [...row]
    for (const { field, index } of layout.columns) cells[index] = values[field] ?? cells[index]
    return lineOf(cells, added, layout)
  }
  if (!hasClaimRows) {
    const values = rows[0].map((cell) => (isBlank(cell) ? undefined : cell))
    const texts = readTexts(layout.columns, values, `${reading.name}: `, reading)
    if (texts.isPlain || rows[0].length === 0) return write(rows[0], answer)
    const { response: _wrapped, ...rest } = answer
    return write(rewriteWrapped(rows[0], layout.columns, texts, verdict).map(String), rest)
  }
  const left = keptRows(rows, example, verdict, layout)
  if (left.length === 0) return write(rows[0], { ...noClaim(example, verdict, layout), ...answer })
  // Under merged cells, only the first row names the answer, and that row may have gone.
  const shared = layout.columns.filter(({ field }) => !OF_A_CLAIM.test(field))
  const named = Object.fromEntries(shared.map(({ field, index }) => [field, rows[0][index] ?? '']))
  return left
    .map(({ row, span }) => write(row, { ...named, ...answer, ...spanCells(span) }))
    .join('')
}

function keptRows(
  rows: readonly string[][],
  example: Example,
  verdict: Verdict,
  { columns }: TableLayout,
): (Survivor & { row: string[] })[] {
  const survivors = survivorsOf(example, verdict)
  const index = columns.find(({ field }) => field === 'claim')?.index
  const texts = (example.claims ?? []).map(({ text }) => text)
  let next = 0
  return rows.flatMap((row) => {
    if (index !== undefined && row[index]?.trim() !== texts[next]) return []
    const survivor = survivors[next++]
    return survivor ? [{ ...survivor, row }] : []
  })
}

function spanCells(span: Survivor['span']): Record<string, string> {
  const [start = '', end = ''] = span?.map(String) ?? []
  return { start, end, span: JSON.stringify(span) ?? '' }
}

/** With no response column, the claim's cell is the only place for what is left. */
function noClaim(example: Example, verdict: Verdict, layout: TableLayout): Record<string, string> {
  const fields = layout.columns.map(({ field }) => field).filter((field) => OF_A_CLAIM.test(field))
  const blank = Object.fromEntries(fields.map((field) => [field, '']))
  return example.response === undefined ? { ...blank, claim: verdict.text } : blank
}
