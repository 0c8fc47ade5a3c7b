import { InputError, parseInput } from '../../errors.ts'
import { type Label, quoted } from '../fields/labels.ts'
import { plainName } from '../fields/names.ts'
import { findPolarity } from '../fields/polarity.ts'
import type { Reading } from '../fields/reading.ts'
import { isObject, type JsonObject } from '../json/records.ts'
import { type Judgement, jointLabel } from './annotation.ts'
import { type Mark, markSchema } from './marks.ts'

/** What one control of a Label Studio interface gave. */
export interface ControlResult {
  from_name?: string
  to_name?: string
  type?: string
  value?: JsonObject
}

/** The keys under which controls give named labels. */
export const LABEL_KEYS = [
  ...['labels', 'choices', 'taxonomy'],
  ...['hypertextlabels', 'htmllabels', 'paragraphlabels'],
]
/** These mean something only once the user says what. */
const FREE_KEYS = ['rating', 'number', 'text']

function isRegion({ value = {} }: ControlResult): boolean {
  return 'start' in value || 'startOffset' in value
}

function listLabels({ value = {} }: ControlResult, isChosen: boolean): unknown[] | undefined {
  const key = [...LABEL_KEYS, ...(isChosen ? FREE_KEYS : [])].find((each) => each in value)
  return key === undefined ? undefined : [value[key]].flat()
}

function refuse({ from_name: name = '', type = 'unknown' }: ControlResult, where: string): never {
  throw new InputError(
    (option) =>
      `${where}: the control ${quoted(name)} is of the type "${type}", which does not say true or ` +
      `false. Name the control that does with ${option('column', 'label=NAME')}, and its values ` +
      `with ${option('trueLabels')} and ${option('falseLabels')}.`,
  )
}

/** A taxonomy gives a path, such as Hallucination > Date. Its deepest known step decides. */
function readChoice(choice: unknown, where: string, name: string, reading: Reading): Label {
  if (!Array.isArray(choice)) return reading.readLabel(choice, where, name)
  try {
    return reading.readLabel(choice.at(-1), where, name)
  } catch (error) {
    if (choice.length < 2) throw error
    return readChoice(choice.slice(0, -1), where, name, reading)
  }
}

/** A span tagged "False" is false, even under a control called "errors". "True" there is unclear. */
function nameForTag(tag: unknown, control: string): string {
  if (!/^(true|false)$/i.test(String(tag))) return control
  const isOfFaults = findPolarity(control) === 'false'
  return isOfFaults && /true/i.test(String(tag)) ? `${control}: true or false` : 'label'
}

/** In HTML and in paragraphs, `start` names a node, so the quoted text has to place the mark. */
function parseMark(value: JsonObject, where: string): Mark {
  if (!('startOffset' in value)) return parseInput(markSchema, value, where)
  const { start, end } = isObject(value.globalOffsets)
    ? value.globalOffsets
    : { start: value.startOffset, end: value.endOffset }
  return { ...parseInput(markSchema, { start, end, text: value.text }, where), isRough: true }
}

/** Reads one annotation. A control that is not understood never passes for "nothing is false". */
export function readControls(
  results: readonly ControlResult[],
  where: string,
  reading: Reading,
): Judgement {
  const chosen = reading.chosen.get('label')
  const isChosen = ({ from_name: name }: ControlResult): boolean =>
    chosen !== undefined && name !== undefined && plainName(name) === plainName(chosen)
  const given = results.filter(
    (result) => result.type !== 'relation' && (!chosen || !result.from_name || isChosen(result)),
  )
  const known = given.filter((result) => listLabels(result, isChosen(result)))
  const place = ({ value }: ControlResult): string => `${value?.start} ${value?.end}`
  for (const result of given.filter((each) => !known.includes(each))) {
    if (!known.some((each) => !isRegion(result) || place(each) === place(result))) {
      refuse(result, where)
    }
    reading.notice(`did not read the control ${quoted(result.from_name ?? '')}.`)
  }
  const labelOf = (result: ControlResult): Label => {
    const name = result.from_name ?? 'label'
    const isTag = isRegion(result) && !result.value?.choices
    const labels = (listLabels(result, true) ?? []).map((each) =>
      readChoice(each, `${where}: ${name}`, isTag ? nameForTag(each, name) : name, reading),
    )
    return jointLabel(labels)
  }
  const choices = known.filter((result) => !isRegion(result))
  return {
    regions: known.filter(isRegion).map((result) => ({
      mark: parseMark(result.value ?? {}, `${where}: a labelled region`),
      label: labelOf(result),
    })),
    choice: jointLabel(choices.map(labelOf)),
    hasChoice: choices.length > 0,
  }
}
