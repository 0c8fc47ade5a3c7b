import * as z from 'zod'
import { InputError, parseInput } from '../../errors.ts'
import type { Reading } from '../fields/reading.ts'
import { isObject, parseRecord, splitRecords } from '../json/records.ts'
import { openText } from '../sniff.ts'
import type { Dialect } from './dialect.ts'
import { locateMark, markSchema } from './marks.ts'

const key = z.union([z.string(), z.number()]).transform(String)

const responseSchema = z.object({
  id: key.optional(),
  source_id: key,
  model: z.string().optional(),
  response: z.string(),
  labels: z.array(markSchema),
})

const sourceSchema = z.object({
  source_id: key,
  task_type: z.string(),
  source_info: z.union([z.string(), z.record(z.string(), z.unknown())]),
})

interface Source {
  group: string
  prompt?: string
  context: string
}

/** RAGTruth's response.jsonl, joined by `source_id` to its source_info.jsonl. */
export const ragtruth: Dialect = {
  matches: (record) =>
    'source_id' in record && (Array.isArray(record.labels) || 'source_info' in record),
  open(reading) {
    let sources: Promise<Map<string, Source>> | undefined
    const lookUp = async (id: string, where: string): Promise<Source> => {
      sources ??= readSources(reading, where)
      const source = (await sources).get(id)
      if (source) return source
      throw new InputError(
        (option) =>
          `${where}: source_id: ${id} is not among the sources. Check ${option('sources')}.`,
      )
    }
    return async (record, where) => {
      if (!('response' in record)) {
        throw new InputError(
          `${where}: these are RAGTruth's sources. Name its response.jsonl, which is joined to them.`,
        )
      }
      const { source_id, labels, ...answer } = parseInput(responseSchema, record, where)
      const source =
        'source_info' in record
          ? describe(parseInput(sourceSchema, record, where))
          : await lookUp(source_id, where)
      const errors = labels.map((mark, index) =>
        locateMark(answer.response, mark, `${where}: labels[${index}]`, reading),
      )
      return { fields: { ...answer, ...source, errors }, isWhole: true }
    }
  },
}

async function readSources(reading: Reading, where: string): Promise<Map<string, Source>> {
  const file = reading.options.openSources?.()
  if (!reading.options.openSources) {
    throw new InputError(
      `${where}: a RAGTruth response needs its source, which is in a second file. ` +
        'Store the two with "claimgate import".',
    )
  }
  if (!file) {
    throw new InputError(
      (option) =>
        `${where}: a RAGTruth response needs its source. Put source_info.jsonl beside the file, ` +
        `or name it with ${option('sources')}.`,
    )
  }
  const { format, text } = await openText(file.bytes, file.name, {})
  const sources = new Map<string, Source>()
  for await (const entry of splitRecords(format === 'json' ? 'json' : 'jsonl', text, file.name)) {
    const record = parseRecord(entry, file.name)
    const source = parseInput(sourceSchema, record, `${file.name}, line ${entry.line}`)
    sources.set(source.source_id, describe(source))
  }
  return sources
}

function describe({ task_type, source_info: info }: z.output<typeof sourceSchema>): Source {
  const group = task_type.toLowerCase()
  if (!isObject(info)) return { group, context: info }
  const { question, passages } = info
  return typeof question === 'string' && typeof passages === 'string'
    ? { group, prompt: question, context: passages }
    : { group, context: JSON.stringify(info) }
}
