import { z } from 'zod'
import type { ExampleClaim } from '../../core/example.ts'
import { InputError, parseInput } from '../../errors.ts'
import type { Label } from '../fields/labels.ts'
import { ROW_NAMES } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { columnsOf, readObject, takeClaim } from '../fields/values.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import type { Content, Dialect } from './dialect.ts'
import { locateMark, markSchema } from './marks.ts'

const resultSchema = z.object({
  to_name: z.string().optional(),
  value: z
    .looseObject({
      labels: z.array(z.string()).optional(),
      choices: z.array(z.string()).optional(),
    })
    .optional(),
})

const annotationSchema = z.object({
  result: z.array(resultSchema),
  was_cancelled: z.boolean().optional(),
  ground_truth: z.boolean().optional(),
})

const taskSchema = z.object({
  id: z.union([z.number(), z.string()]).optional(),
  data: z.record(z.string(), z.unknown()),
  annotations: z.array(annotationSchema),
})

type Task = z.output<typeof taskSchema>
type Result = z.output<typeof resultSchema>

/** Label Studio's JSON export: a task's `data` is the answer, and its annotations the labels. */
export const labelStudio: Dialect = {
  matches: ({ data, annotations, completions }) =>
    isObject(data) && Array.isArray(annotations ?? completions),
  open: (reading) => (record, where) => {
    const task = { ...record, annotations: record.annotations ?? record.completions }
    return readTask(parseInput(taskSchema, task, where), where, reading)
  },
}

/** Its JSON-MIN and CSV exports: one flat record for each annotation. */
export const labelStudioFlat: Dialect = {
  matches: (record) => 'annotation_id' in record && 'annotator' in record,
  open: (reading) => (record, where) => {
    const marked = Object.keys(record).filter((key) => isMarks(record[key]))
    const data = Object.fromEntries(Object.entries(record).filter(([key]) => !marked.includes(key)))
    const marks = marked.flatMap((key) => record[key]).map((value) => ({ value }))
    const choice = columnsOf(data, ROW_NAMES, `${where}: `, reading).find(isLabel)
    const chosen = choice && Object.values(data)[choice.index]
    const result = [...marks, ...(chosen ? [{ value: { choices: [String(chosen)] } }] : [])]
    if (record.annotation_id && result.length === 0) {
      reading.notice('an annotation that marks nothing counts as a response with no error.')
    }
    const annotations = record.annotation_id ? [{ result }] : []
    const task = parseInput(taskSchema, { data, annotations }, where)
    return { fields: readTask(task, where, reading).fields, isWhole: false }
  },
}

function isLabel({ field }: { field: string }): boolean {
  return field === 'label'
}

function isMarks(value: unknown): boolean {
  return Array.isArray(value) && value.some((mark) => isObject(mark) && 'labels' in mark)
}

function readTask(task: Task, where: string, reading: Reading): Content {
  const prefix = `${where}: data.`
  const { claim, answer } = takeClaim(readObject(task.data, ROW_NAMES, prefix, reading))
  const columns = columnsOf(task.data, ROW_NAMES, prefix, reading)
  const targets = columns.filter(({ field }) => field === 'response' || field === 'claim')
  const isAside = ({ to_name: name = '' }: Result): boolean =>
    name in task.data && columns.some((each) => each.header === name && !targets.includes(each))
  const results = acceptedResults(task)?.filter((result) => !isAside(result))
  const choices = results?.flatMap(({ value }) => value?.choices ?? []) ?? []
  const choice = jointLabel(choices, `${where}: choices`, reading)
  const isClaim = targets.some(({ field, header }) => field === 'claim' && header !== 'text')
  if (isClaim)
    return { fields: { ...answer, claims: [{ ...claim, label: choice }] }, isWhole: false }
  const response = answer.response ?? claim.text
  if (typeof response !== 'string') {
    throw new InputError(
      (option) =>
        `${where}: data has no response. Name its field with ${option('column', 'response=FIELD')}.`,
    )
  }
  if (!results) reading.notice('tasks that nobody has annotated are read without labels.')
  const labels = results && labelsOf(response, results, choice, where, reading)
  return { fields: { id: task.id, ...answer, response, ...labels }, isWhole: true }
}

/** The ground truth if one is marked, or else every annotator's. Undefined if nobody's. */
function acceptedResults({ annotations }: Task): Result[] | undefined {
  const done = annotations.filter((annotation) => !annotation.was_cancelled)
  const trusted = done.filter((annotation) => annotation.ground_truth)
  if (done.length === 0) return undefined
  return (trusted.length > 0 ? trusted : done).flatMap(({ result }) => result)
}

/** False if anyone says so: doubt must never count as support. */
function jointLabel(names: readonly string[], where: string, reading: Reading): Label {
  const labels = names.map((name) => reading.readLabel(name, where))
  return labels.includes(false) ? false : labels.find(Boolean)
}

function labelsOf(
  response: string,
  results: readonly Result[],
  choice: Label,
  where: string,
  reading: Reading,
): JsonObject {
  const claims = new Map<string, ExampleClaim>()
  for (const { value } of results) {
    if (!value?.labels) continue
    const mark = parseInput(markSchema, value, `${where}: a labelled region`)
    const span = locateMark(response, mark, where, reading)
    const label = jointLabel(value.labels, `${where}: labels`, reading)
    if (claims.get(span.join())?.label === false) continue
    claims.set(span.join(), { text: response.slice(...span), span, label })
  }
  const marked = [...claims.values()].sort((a, b) => (a.span?.[0] ?? 0) - (b.span?.[0] ?? 0))
  if (marked.some(({ label }) => label !== false)) return { claims: marked }
  if (marked.length > 0) return { errors: marked.map(({ span }) => span) }
  if (choice === undefined && results.some(({ value }) => value?.choices)) return {}
  return { errors: choice === false ? [[0, response.length]] : [] }
}
