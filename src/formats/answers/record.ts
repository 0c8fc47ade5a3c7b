import type { Example } from '../../core/example.ts'
import { brief, type Verdict } from '../../core/verdict.ts'
import { isNative } from '../dialects/dialects.ts'
import { ANSWER_NAMES } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { readTexts } from '../fields/texts.ts'
import { columnsOf } from '../fields/values.ts'
import { rewriteRecord, type SourceRecord } from '../json/records.ts'
import { filteredExample } from './kept.ts'
import { rewriteWrapped } from './wrapped.ts'

export function writeExample(example: Example, verdict: Verdict): string {
  return JSON.stringify({ ...filteredExample(example, verdict), claimgate: brief(verdict) })
}

/** Keeps the user's own keys. An annotation tool's export quotes its text all over, so it is converted. */
export function writeRecord(
  source: SourceRecord,
  example: Example,
  verdict: Verdict,
  reading: Reading,
): string {
  if (!isNative(source.record)) return writeExample(example, verdict)
  const columns = columnsOf(source.record, ANSWER_NAMES, `${reading.name}: `, reading)
  const keys = Object.keys(source.record)
  const keyOf = (wanted: string): string =>
    keys[columns.find(({ field }) => field === wanted)?.index ?? -1] ?? wanted
  const values = Object.values(source.record)
  const texts = readTexts(columns, values, `${reading.name}: `, reading)
  const rewritten = texts.isPlain ? [] : rewriteWrapped(values, columns, texts, verdict)
  const changed = rewritten.flatMap((value, at) =>
    value === values[at] ? [] : [[keys[at], value]],
  )
  const place = texts.response?.[0]?.path[0]
  return rewriteRecord(source, {
    ...Object.fromEntries(changed),
    ...(texts.isPlain && { [keys[Number(place)] ?? 'response']: verdict.text }),
    [keyOf('claims')]: example.claims && filteredExample(example, verdict).claims,
    [keyOf('errors')]: undefined,
    [keyOf('samples')]: undefined,
    claimgate: brief(verdict),
  })
}
