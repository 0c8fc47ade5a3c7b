import * as z from 'zod'
import { InputError, parseInput } from '../../errors.ts'
import type { Label } from '../fields/labels.ts'
import { ROW_NAMES } from '../fields/names.ts'
import { findPolarity } from '../fields/polarity.ts'
import type { Reading } from '../fields/reading.ts'
import { readObject, takeClaim } from '../fields/values.ts'
import type { JsonObject } from '../json/records.ts'
import { type Judgement, jointLabel, labelResponse, unlessIgnored } from './annotation.ts'
import type { Content, Dialect } from './dialect.ts'
import { markSchema } from './marks.ts'

const taskSchema = z.object({
  answer: z.enum(['accept', 'reject', 'ignore']),
  label: z.string().nullish(),
  accept: z.array(z.union([z.string(), z.number()])).nullish(),
  spans: z.array(markSchema.extend({ label: z.string() })).nullish(),
  _view_id: z.string().nullish(),
})

type Task = z.output<typeof taskSchema>

const OWN_KEY = /^(answer|label|accept|spans|options|tokens|meta|_.*)$/
const TEXT_KEY = /^(text|response|output|completion|claim|_task_hash|_input_hash|spans)$/i

/** Prodigy's export, where `answer` is the annotator's decision and not the model's text. */
export const prodigy: Dialect = {
  matches: (record) =>
    /^(accept|reject|ignore)$/.test(String(record.answer)) &&
    Object.keys(record).some((key) => TEXT_KEY.test(key)),
  open: (reading) => (record, where) => readTask(record, where, reading),
}

function readTask(record: JsonObject, where: string, reading: Reading): Content {
  const data = Object.fromEntries(Object.entries(record).filter(([key]) => !OWN_KEY.test(key)))
  const { claim, answer } = takeClaim(readObject(data, ROW_NAMES, `${where}: `, reading))
  const judgement = unlessIgnored(reading, () =>
    judge(parseInput(taskSchema, record, where), where, reading),
  )
  if ('claim' in record) {
    const claims = [{ ...claim, label: judgement?.choice }]
    return { fields: { ...answer, claims }, isWhole: false }
  }
  const response = answer.response ?? claim.text
  if (typeof response !== 'string') return { fields: answer, isWhole: true }
  const labels = judgement && labelResponse(response, judgement, where, reading)
  return { fields: { ...answer, response, ...labels }, isWhole: true }
}

/** Undefined for a task that was skipped, or whose marks the annotator would not stand by. */
function judge(task: Task, where: string, reading: Reading): Judgement | undefined {
  const { answer, label, accept, spans } = task
  const whole = (choice: Label): Judgement => ({ regions: [], choice, hasChoice: true })
  if (answer === 'ignore') return undefined
  if (reading.chosen.get('label') === 'answer') {
    return whole(reading.readLabel(answer, `${where}: answer`))
  }
  if (accept) {
    const labels = accept.map((each) => reading.readLabel(each, `${where}: accept`))
    return answer === 'accept' ? whole(jointLabel(labels)) : undefined
  }
  if (spans || /^(ner|spans)_manual$/.test(task._view_id ?? '')) {
    const regions = (spans ?? []).map((mark) => ({
      mark,
      label: reading.readLabel(mark.label, `${where}: spans`),
    }))
    return answer === 'accept' ? { regions, choice: undefined, hasChoice: false } : undefined
  }
  if (label) return whole(readProposal(label, answer === 'accept', where, reading))
  throw new InputError(
    (option) =>
      `${where}: answer: nothing says what "${answer}" was said of. If an accepted text is correct, pass ` +
      `${option('column', 'label=answer')} ${option('trueLabels', 'accept')} ${option('falseLabels', 'reject')}.`,
  )
}

/** The annotator was shown a label, and said whether it applies. */
function readProposal(label: string, applies: boolean, where: string, reading: Reading): Label {
  const { trueLabels, falseLabels } = reading.options
  const isNamed = findPolarity(label) === 'false' && !trueLabels && !falseLabels
  const meaning = isNamed ? false : reading.readLabel(label, `${where}: label`)
  return meaning === undefined ? undefined : meaning === applies
}
