import { InputError } from '../../errors.ts'
import { follow, type Located, type Path, unwrap } from '../json/paths.ts'
import { isObject } from '../json/records.ts'
import { type PlacedText, readChat } from './messages.ts'
import { type Column, isOpenToRivals, plainName, SURENESS } from './names.ts'
import {
  type Exchange,
  emptyExchange,
  joinTexts,
  mergeExchange,
  readDocuments,
  readExchange,
} from './nested.ts'
import type { Reading } from './reading.ts'

/** The fields that may lie inside messages or objects, in the order in which they are read. */
const TEXT_FIELDS = ['context', 'response', 'inputs', 'prompt', 'messages', 'metadata']
/** The steps of a trace whose output is not the model's. */
const OTHER_STEP = /^(retriever|tool|embedding|reranker|prompt|guardrail|evaluator|event)$/i

/** A record's prompt, sources and answer. Each path starts with the index of a column. */
export interface RecordTexts extends Exchange {
  /** Set when the answer is one column's whole text, in a file that is no tool's export. */
  isPlain: boolean
}

export function holdsText({ field }: Column): boolean {
  return TEXT_FIELDS.includes(field) || field === 'step'
}

export function locateColumn({ index, steps = [] }: Column, values: readonly unknown[]): Located[] {
  return follow(values[index], steps, [index])
}

function isReply(located: Located): boolean {
  const value = unwrap(located.value)
  return readChat(located) !== undefined || (isObject(value) && Array.isArray(value.choices))
}

function readColumn(column: Column, located: Located, keepsText: boolean): Exchange {
  const { value, path } = located
  const { field, match } = column
  if (field === 'context') {
    // OpenTelemetry's "context" names a span.
    const isSpan = isObject(value) && 'span_id' in value
    const isCount = match === 'loose' && !Number.isNaN(Number(value))
    return { ...emptyExchange(), context: isSpan || isCount ? [] : readDocuments(located) }
  }
  if (field === 'metadata') {
    return { ...emptyExchange(), context: readExchange(located, 'input').context }
  }
  if (field === 'messages')
    return readChat(located) ? readExchange(located, 'output') : emptyExchange()
  const side = field === 'response' ? 'output' : 'input'
  if (typeof value !== 'string') return readExchange(located, side)
  // A model may answer in JSON, so a column with the field's own name is opened only for messages.
  const staysShut = (keepsText && side === 'output') || (match === 'name' && !isReply(located))
  const found = staysShut ? undefined : readExchange(located, side)
  if (found && (field === 'inputs' || found[side === 'output' ? 'response' : 'prompt']))
    return found
  return { ...(found ?? emptyExchange()), [field]: [{ text: value, path }] }
}

/** Finds the texts of one row or record, however they are wrapped. */
export function readTexts(
  columns: readonly Column[],
  values: readonly unknown[],
  prefix: string,
  reading: Reading,
): RecordTexts {
  const isFilled = ({ index }: Column): boolean => (values[index] ?? undefined) !== undefined
  const having = (field: string): Column[] => columns.filter((column) => column.field === field)
  if (having('step').some(({ index }) => OTHER_STEP.test(String(values[index])))) {
    return { ...emptyExchange(), response: [], isPlain: false }
  }
  // Spans count from the start of the text as it stands.
  const keepsText = ['claims', 'errors', 'claim', 'span', 'start'].flatMap(having).some(isFilled)
  const texts = emptyExchange()
  let answered: Column | undefined
  let missing: InputError | undefined
  for (const field of TEXT_FIELDS) {
    const rank = ({ match }: Column): number => SURENESS.indexOf(match)
    for (const column of having(field).sort((a, b) => rank(a) - rank(b))) {
      for (const located of locateColumn(column, values)) {
        if (located.value === undefined || located.value === null) continue
        if (field === 'metadata' && texts.context.length > 0) continue
        const isAsked = field === 'messages' && texts.response !== undefined
        const found = isAsked ? readAsked(located, texts) : readColumn(column, located, keepsText)
        if (field === 'response' && answered) refuseRival(found, column, texts, answered, prefix)
        if (field === 'response' && !found.response && holdsSomething(located, column)) {
          missing ??= explainMissing(found, column, located, prefix)
        }
        if (found.response?.length) answered ??= column
        addFound(texts, found, column, reading)
      }
    }
  }
  // An output in which no answer was found must not pass for one that is blank.
  if (missing && !answered) throw missing
  if (!texts.response && having('response').length > 0) texts.response = []
  noticeNested(texts, columns, reading)
  const isOwn = answered?.field === 'response' && !isOpenToRivals(answered)
  const isExport = answered !== undefined && plainName(answered.header) === 'actualoutput'
  const isBare = texts.response?.[0]?.text === values[answered?.index ?? -1]
  return { ...texts, isPlain: !texts.response || (isOwn && isBare && !isExport) }
}

/** The messages of a record that has its answer elsewhere. They may end with a copy of it. */
function readAsked(located: Located, { response }: Exchange): Exchange {
  if (!readChat(located)) return emptyExchange()
  const asked = readExchange(located, 'input')
  return response?.length ? asked : readExchange(located, 'output')
}

function addFound(texts: Exchange, found: Exchange, column: Column, { chosen }: Reading): void {
  const isOpen = (field: string): boolean => field === column.field || !chosen.has(field)
  const { prompt } = found
  const isOwn = column.field === 'prompt' && prompt !== undefined
  if (isOwn && (column.match === 'flag' || prompt.every(({ path }) => path.length === 1))) {
    texts.prompt = column.match === 'loose' ? (texts.prompt ?? prompt) : prompt
  }
  // A template that was filled in holds the sources, if nothing else does.
  const isTemplate =
    isOwn && texts.context.length === 0 && joinTexts(texts.prompt ?? prompt) !== joinTexts(prompt)
  const context =
    isTemplate && column.match !== 'loose' ? [...found.context, ...prompt] : found.context
  mergeExchange(texts, {
    prompt: isOpen('prompt') ? found.prompt : undefined,
    response: isOpen('response') ? found.response : undefined,
    context: isOpen('context') ? context : [],
    unread: found.unread,
  })
}

/** Two columns may hold one answer, but not two. */
function refuseRival(
  { response: found = [] }: Exchange,
  column: Column,
  { response = [] }: Exchange,
  answered: Column,
  prefix: string,
): void {
  if (found.length === 0 || joinTexts(found) === joinTexts(response)) return
  const [first, second] = [answered.header, column.header]
  throw new InputError((option) =>
    answered === column
      ? `${prefix}${first}: this names several texts. Pick one by its place, such as [0] or [-1].`
      : `${prefix}both "${first}" and "${second}" could be the response. ` +
        `Choose one, as in ${option('column')} "response=${first}".`,
  )
}

/** A span's attributes hold much besides its output, which it may lack. */
function holdsSomething({ value: held }: Located, { header }: Column): boolean {
  const value = unwrap(held)
  if (typeof value !== 'object' || value === null) return true
  return Object.entries(value).some(
    ([key, each]) => each && (header !== 'attributes' || key.startsWith('output')),
  )
}

function explainMissing(
  { unread }: Exchange,
  { header }: Column,
  located: Located,
  prefix: string,
): InputError {
  const value = unwrap(located.value)
  const likely = unread[0]?.slice(1).join('.') ?? Object.keys(Object(value))[0]
  return new InputError((option) =>
    likely === undefined
      ? `${prefix}${header}: expected the text of an answer.`
      : `${prefix}${header}: no answer was found in it. Name its key, as in ` +
        `${option('column')} "response=${header}.${likely}".`,
  )
}

function noticeNested(texts: Exchange, columns: readonly Column[], reading: Reading): void {
  const dotted = ([index, ...rest]: Path): string => {
    const { header = '' } = columns.find((column) => column.index === index) ?? {}
    return [header, ...rest.filter((step) => typeof step === 'string')].join('.')
  }
  for (const field of ['prompt', 'response', 'context'] as const) {
    const [first]: PlacedText[] = texts[field] ?? []
    if (!first || reading.chosen.has(field)) continue
    const column = columns.find(({ index }) => index === first.path[0])
    if (column?.field === 'messages') {
      reading.notice(
        `read "${column.header}" as a chat, whose last assistant message is the answer.`,
      )
      continue
    }
    const isMessage = first.path.length === 1 || first.path.at(-1) === 'content'
    const isTold = column?.field === field && (isMessage || field === 'context')
    if (isTold && column.match !== 'loose') continue
    reading.notice(
      (option) =>
        `read "${dotted(first.path)}" as the ${field}. ${option('column')} ${field}=HEADER changes it.`,
    )
  }
  if (reading.chosen.size === 0) reading.noticeUnread(texts.unread.map(dotted), 'context')
}
