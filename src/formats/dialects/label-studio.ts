import * as z from 'zod'
import { InputError, parseInput } from '../../errors.ts'
import { quoted } from '../fields/labels.ts'
import { ROW_NAMES } from '../fields/names.ts'
import type { Reading } from '../fields/reading.ts'
import { columnsOf, readObject, takeClaim } from '../fields/values.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import { type Judgement, jointLabel, labelResponse, unlessIgnored } from './annotation.ts'
import { type ControlResult, LABEL_KEYS, readControls } from './controls.ts'
import type { Content, Dialect } from './dialect.ts'

const resultSchema = z.object({
  from_name: z.string().optional(),
  to_name: z.string().optional(),
  type: z.string().optional(),
  value: z.record(z.string(), z.unknown()).optional(),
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

/** The keys that a flat export adds to a task's data and its controls. */
const BOOKKEEPING = /^(id|annotator|annotation_id|created_at|updated_at|lead_time|agreement)$/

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
  open(reading) {
    let hasShownControl = false
    return (record, where) => {
      const { data, result, unread } = splitFlat(record, where, reading)
      hasShownControl ||= result.length > 0
      if (record.annotation_id && result.length === 0) {
        if (!hasShownControl) unlessIgnored(reading, () => refuseUnread(record, unread, where))
        reading.notice('an annotation that marks nothing counts as a response with no error.')
      }
      const annotations = record.annotation_id ? [{ result }] : []
      const task = parseInput(taskSchema, { data, annotations }, where)
      return { fields: readTask(task, where, reading).fields, isWhole: false }
    }
  },
}

function isControl(value: unknown): value is JsonObject[] {
  const keys = [...LABEL_KEYS, 'rating', 'number', 'start']
  const isResult = (each: unknown): boolean => isObject(each) && keys.some((key) => key in each)
  return Array.isArray(value) && value.length > 0 && value.every(isResult)
}

/** Parts a flat record into the task's data and what its controls gave. */
function splitFlat(
  record: JsonObject,
  where: string,
  reading: Reading,
): { data: JsonObject; result: ControlResult[]; unread: string[] } {
  const keys = Object.keys(record)
  const columns = columnsOf(record, ROW_NAMES, `${where}: `, reading)
  const fieldOf = (at: number): string | undefined => columns.find((c) => c.index === at)?.field
  const data: JsonObject = {}
  const result: ControlResult[] = []
  for (const [at, key] of keys.entries()) {
    const value = record[key]
    const field = fieldOf(at)
    if (isControl(value) && field !== 'context') {
      result.push(
        ...value.map((each) => ({ from_name: key, type: Object.keys(each)[0], value: each })),
      )
    } else if (field !== 'label' && !(isObject(value) && 'choices' in value && !field))
      data[key] = value
    else if ((value ?? '') !== '') {
      result.push({ from_name: key, value: isObject(value) ? value : { choices: [value] } })
    }
  }
  const isOpen = (key: string, at: number): boolean => !fieldOf(at) && !BOOKKEEPING.test(key)
  const isSettled = reading.chosen.has('label') || columns.some(({ field }) => field === 'label')
  return { data, result, unread: isSettled ? [] : keys.filter(isOpen) }
}

/**
 * A flat record does not say which keys are controls. JSON-MIN puts them between `id` and
 * `annotator`. CSV sorts them, but has an empty cell for a control that marked nothing.
 */
function refuseUnread(record: JsonObject, unread: readonly string[], where: string): void {
  const keys = Object.keys(record)
  const [from, to] = [keys.indexOf('id'), keys.indexOf('annotator')]
  if (unread.some((key) => record[key] === null)) return
  const suspect = from < to ? unread.filter((key) => keys.indexOf(key) > from).at(-1) : unread[0]
  if (suspect === undefined) return
  throw new InputError(
    (option) =>
      `${where}: ${quoted(suspect)} may be what the annotator chose. Name the control that says ` +
      `true or false, as in ${option('column')} "label=${suspect}".`,
  )
}

function readTask(task: Task, where: string, reading: Reading): Content {
  const prefix = `${where}: data.`
  const { claim, answer } = takeClaim(readObject(task.data, ROW_NAMES, prefix, reading))
  const columns = columnsOf(task.data, ROW_NAMES, prefix, reading)
  const targets = columns.filter(({ field }) => field === 'response' || field === 'claim')
  const isAside = ({ to_name: name = '' }: ControlResult): boolean =>
    name in task.data && columns.some((each) => each.header === name && !targets.includes(each))
  const judgement = unlessIgnored(reading, () => {
    const own = acceptedResults(task).map((results) => results.filter((each) => !isAside(each)))
    return joinJudgements(own.map((results) => readControls(results, where, reading)))
  })
  const isClaim = targets.some(({ field, header }) => field === 'claim' && header !== 'text')
  if (isClaim)
    return {
      fields: { ...answer, claims: [{ ...claim, label: judgement?.choice }] },
      isWhole: false,
    }
  const response = answer.response ?? claim.text
  if (response === undefined && answer.isBlank) return { fields: answer, isWhole: true }
  if (typeof response !== 'string') {
    throw new InputError(
      (option) =>
        `${where}: data has no response. Name its field with ${option('column', 'response=FIELD')}.`,
    )
  }
  if (!judgement && !reading.options.ignoresLabels) {
    reading.notice('tasks that nobody has annotated are read without labels.')
  }
  const labels = judgement && labelResponse(response, judgement, where, reading)
  return { fields: { id: task.id, ...answer, response, ...labels }, isWhole: true }
}

/** The ground truth if one is marked, or else every annotator's. */
function acceptedResults({ annotations }: Task): ControlResult[][] {
  const done = annotations.filter((annotation) => !annotation.was_cancelled)
  const trusted = done.filter((annotation) => annotation.ground_truth)
  return (trusted.length > 0 ? trusted : done).map(({ result }) => result)
}

function joinJudgements(all: readonly Judgement[]): Judgement | undefined {
  if (all.length === 0) return undefined
  return {
    regions: all.flatMap(({ regions }) => regions),
    choice: jointLabel(all.map(({ choice }) => choice)),
    hasChoice: all.some(({ hasChoice }) => hasChoice),
  }
}
